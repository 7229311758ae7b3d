import { assertType, type IsExact } from "@std/testing/types";
import { ByteBuffer, ByteReader, ByteWriter, getEnv, type Layout, layout } from "../mod.ts";

enum Mode {
  Idle,
  Busy,
}

const shape = layout.struct({
  pair: layout.tuple([layout.u64, layout.list(layout.bool)]),
  level: layout.enumeration(layout.u8, [1, 2]),
  note: layout.optional(layout.string()),
  small: layout.bounded(layout.u8, { max: 5 }),
  either: layout.variant([layout.u8, layout.bool]),
  command: layout.commands({ stop: { id: 0 }, turn: { id: 1, args: [layout.i16] } }),
});
type Expected = {
  pair: [bigint, boolean[]];
  level: 1 | 2;
  note?: string | undefined;
  small: number;
  either: { index: 0; value: number } | { index: 1; value: boolean };
  command: { name: "stop"; args: [] } | { name: "turn"; args: [number] };
};
assertType<IsExact<layout.Infer<typeof shape>, Expected>>(true);

const mode = layout.enumeration(layout.u8, Mode);
export const busy: Mode = mode.decode(mode.encode(Mode.Busy));
// @ts-expect-error It is no member.
mode.encode(2);

const values = new ByteReader(new Uint8Array(0)).readMany(["u8", "i64", shape]);
assertType<IsExact<typeof values, [number, bigint, Expected]>>(true);
// @ts-expect-error A 64-bit integer is a bigint.
new ByteWriter().writeMany(["u8", "u64"], [1, 2]);

const body = new ByteBuffer("abc");
const packet = layout.struct({ id: layout.u8, parts: layout.list(layout.bytes()) });
export const parts: Uint8Array[] = packet.decode(new ByteBuffer()).parts;
packet.encode({ id: 1, parts: [body, new Uint8Array(1)] });
new ByteWriter().write(packet, { id: 1, parts: [body] }).writeMany(["u8", layout.rest()], [
  1,
  body,
]);
// @ts-expect-error Only bytes can be a buffer.
packet.encode({ id: body, parts: [] });
export const encodeAny = <T>(shape: Layout<T>, value: T): Uint8Array => shape.encode(value);

const variables = [
  getEnv("A"),
  getEnv("B", { type: "u16", default: 1 }),
  getEnv("C", { required: true }),
] as const;
assertType<IsExact<typeof variables, readonly [string | undefined, number, string]>>(true);
