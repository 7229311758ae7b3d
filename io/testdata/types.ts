import { assertType, type IsExact } from "@std/testing/types";
import { ByteReader, ByteWriter, getEnv, layout } from "../mod.ts";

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

const variables = [
  getEnv("A"),
  getEnv("B", { type: "u16", default: 1 }),
  getEnv("C", { required: true }),
] as const;
assertType<IsExact<typeof variables, readonly [string | undefined, number, string]>>(true);
