;; 64-bit FNV-1a. _hash_kernel.ts describes the exports.
;;
;;    0  the hash so far
;;   64  input
(module
  (memory (export "memory") 2 2)
  (global $INPUT (export "input") i32 (i32.const 64))
  (global $BASIS i64 (i64.const 0xCBF29CE484222325))
  (global $PRIME i64 (i64.const 0x100000001B3))

  (func $reset (export "reset") (param $previous i64)
    (i64.store (i32.const 0)
      (select (global.get $BASIS) (local.get $previous) (i64.eqz (local.get $previous)))))

  ;; Each byte waits for the multiplication before it, so unrolling gains nothing.
  (func $update (export "update") (param $length i32)
    (local $hash i64) (local $at i32) (local $end i32)
    (br_if 0 (i32.eqz (local.get $length)))
    (local.set $hash (i64.load (i32.const 0)))
    (local.set $at (global.get $INPUT))
    (local.set $end (i32.add (global.get $INPUT) (local.get $length)))
    (loop $byte
      (local.set $hash (i64.mul (global.get $PRIME)
        (i64.xor (local.get $hash) (i64.load8_u (local.get $at)))))
      (local.set $at (i32.add (local.get $at) (i32.const 1)))
      (br_if $byte (i32.lt_u (local.get $at) (local.get $end))))
    (i64.store (i32.const 0) (local.get $hash)))

  (func (export "digest") (result i64)
    (i64.load (i32.const 0)))

  (func (export "hash") (param $length i32) (param $previous i64) (result i64)
    (call $reset (local.get $previous))
    (call $update (local.get $length))
    (i64.load (i32.const 0))))
