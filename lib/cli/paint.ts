const STYLES = { bold: [1, 22], dim: [2, 22], red: [31, 39], yellow: [33, 39], cyan: [36, 39] };

/** Gives text a style, or leaves it plain. */
export type Paint = (style: keyof typeof STYLES, text: string) => string;

/** The way to paint where colour is, or is not, wanted. */
export function painter(color: boolean): Paint {
  return (style, text) =>
    color ? `\x1b[${STYLES[style][0]}m${text}\x1b[${STYLES[style][1]}m` : text;
}
