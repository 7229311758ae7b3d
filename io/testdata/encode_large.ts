// Encodes 200 MB as a stream and then whole, and prints how far each raised the peak of memory.
import process from "node:process";
import { encodeBase64 } from "../base64.ts";
import { Base64EncoderStream } from "../base64_stream.ts";

const peak = () => process.resourceUsage().maxRSS * 1024;

let before = peak();
let streamed = 0;
const chunks = Array(4000).fill(new Uint8Array(50_000).fill(7));
for await (const text of ReadableStream.from(chunks).pipeThrough(new Base64EncoderStream())) {
  streamed += (text as string).length;
}
const streamGrowth = peak() - before;

before = peak();
const whole = encodeBase64(new Uint8Array(200e6)).length;
console.log(JSON.stringify({ streamed, streamGrowth, whole, wholeGrowth: peak() - before }));
