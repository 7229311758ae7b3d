/**
 * Bytes that can grow, shrink and be edited.
 *
 * @module
 */
export { ByteBuffer, type ByteBufferOptions } from "../_internal/byte_buffer.ts";
