// Short cuts for the structs that are read or written often.
//
// Code that names each property outright is faster than a loop over the names. Where the platform
// forbids making code, the loops do all the work. Only the names that the program has declared
// become source text, never those of a message.

/** How often a struct is used before compiling for it pays. */
export const USES_BEFORE_COMPILING = 50;
export const MAX_COMPILED_FIELDS = 256;

let isAllowed = true;

/** The value of `expression`, which may name what `scope` has, or undefined if that is forbidden. */
export function compile<T>(expression: string, scope: Record<string, unknown>): T | undefined {
  if (!isAllowed) return undefined;
  try {
    const body = `"use strict"; return ${expression}`;
    return new Function(...Object.keys(scope), body)(...Object.values(scope));
  } catch (error) {
    if (error instanceof SyntaxError) throw error;
    isAllowed = false;
    return undefined;
  }
}
