/** Just under the largest block from which glibc learns. */
const LARGE_BLOCK = 31 * 1024 * 1024;

/** After so many bytes, a transfer counts as long. */
export const LONG_RUN = 4 * 1024 * 1024;

let prepared = false;

/**
 * Readies the process for a long run of fresh buffers. V8 frees them by tens of megabytes at a
 * time. glibc gives that back to the system, and then pays a fault for each page of the next ones,
 * which can halve a transfer's speed. But once it has seen a large block freed, it keeps up to twice
 * as much for reuse. The block is never touched, so it takes no memory.
 */
export function expectManyBuffers(): void {
  if (prepared) return;
  prepared = true;
  // Node 20 has no `transfer`, and frees it with the next collection.
  new ArrayBuffer(LARGE_BLOCK).transfer?.(0);
}
