/** Standard base64, with padding. */
export function encodeBase64(bytes: Uint8Array): string {
  let text = "";
  for (let at = 0; at < bytes.length; at += 3072) {
    text += btoa(String.fromCharCode(...bytes.subarray(at, at + 3072)));
  }
  return text;
}

/** The bytes of standard base64. It throws for other text. */
export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text), (byte) => byte.charCodeAt(0));
}
