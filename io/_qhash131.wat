;; hash * 131 + byte, modulo 2^64. _hash_kernel.ts describes the exports.
;;
;;    0  the hash so far
;;   64  input
(module
  (memory (export "memory") 2 2)
  (global $INPUT (export "input") i32 (i32.const 64))

  (func $reset (export "reset") (param $previous i64)
    (i64.store (i32.const 0) (local.get $previous)))

  (func $update (export "update") (param $length i32)
    (local $hash i64) (local $at i32) (local $end i32) (local $pairs v128)
    (local.set $hash (i64.load (i32.const 0)))
    (local.set $at (global.get $INPUT))
    (local.set $end (i32.add (global.get $INPUT) (local.get $length)))
    ;; Eight steps at once: hash * 131^8, plus the bytes as a number in base 131.
    (loop $word
      (if (i32.le_u (i32.add (local.get $at) (i32.const 8)) (local.get $end)) (then
        ;; Two digits to a lane, then four in lanes 0 and 2. 17161 is 131^2.
        (local.set $pairs (i32x4.dot_i16x8_s
          (v128.load8x8_u (local.get $at)) (v128.const i16x8 131 1 131 1 131 1 131 1)))
        (local.set $pairs (i32x4.add
          (i32x4.mul (local.get $pairs) (v128.const i32x4 17161 0 17161 0))
          (i64x2.shr_u (local.get $pairs) (i32.const 32))))
        (local.set $hash (i64.add
          (i64.mul (local.get $hash) (i64.const 86730203469006241))
          (i64.add
            (i64.mul (i64x2.extract_lane 0 (local.get $pairs)) (i64.const 294499921))
            (i64x2.extract_lane 1 (local.get $pairs)))))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (br $word))))
    (loop $byte
      (if (i32.lt_u (local.get $at) (local.get $end)) (then
        (local.set $hash (i64.add
          (i64.mul (local.get $hash) (i64.const 131)) (i64.load8_u (local.get $at))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $byte))))
    (i64.store (i32.const 0) (local.get $hash)))

  (func (export "digest") (result i64)
    (i64.load (i32.const 0)))

  (func (export "hash") (param $length i32) (param $previous i64) (result i64)
    (call $reset (local.get $previous))
    (call $update (local.get $length))
    (i64.load (i32.const 0))))
