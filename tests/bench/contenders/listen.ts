/** Options for Deno.serve: a free port on loopback, announced as `cli.ts serve` does. */
export const LOOPBACK = {
  hostname: "127.0.0.1",
  port: 0,
  onListen: ({ port }: Deno.NetAddr): void => console.log(`http://127.0.0.1:${port}`),
};
