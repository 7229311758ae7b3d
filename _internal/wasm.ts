/**
 * Compiles and instantiates a kernel that `deno task wasm` has inlined, and
 * returns its exports. Call it on first use and keep the result, so that
 * importing compiles nothing.
 *
 * It is synchronous, which every browser allows on the main thread because the
 * task refuses a module over 4 KiB.
 *
 * @param name What the kernel does, for the error message.
 * @param base64 The constant from a `_NAME_wasm.ts` file.
 */
export function instantiate<Exports>(name: string, base64: string): Exports {
  const bytes = Uint8Array.from(atob(base64), (char) => char.charCodeAt(0));
  try {
    const module = new WebAssembly.Module(bytes);
    return new WebAssembly.Instance(module).exports as Exports;
  } catch (cause) {
    throw new Error(
      `Cannot load ${name}: it needs WebAssembly with SIMD, and 'wasm-unsafe-eval' under a Content Security Policy (${cause})`,
      { cause },
    );
  }
}
