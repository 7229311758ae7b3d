;; 64-bit FNV-1a: hash = (hash ^ byte) * PRIME. _hash_kernel.ts describes the
;; exports.
;;
;; Done as written, each byte waits for the multiplication before it, which is
;; how input shorter than a tile (8 KiB) is hashed. But the XOR only adds a small
;; change, (low ^ byte) - low, where low is the hash's low byte. So over n bytes
;;
;;   hash = hash * PRIME^n + the sum of change[i] * PRIME^(n - i)
;;
;; and only the low byte has to be followed in order. A tile is cut into 128
;; segments of 64 bytes. $findLows finds the low byte at the start of each, and
;; $sumChanges then follows them all side by side.
;;
;;       0  the hash so far
;;      64  input
;;   73728  columns: the tile as 32 rows, with two bytes of each segment in a row
;;   81920  lows: each segment's low byte at its start, u16 each
;;   82176  trials: each segment's low byte during a trial, u16 each
;;   82432  weights: PRIME^(64 * the segments after it) for each segment, as four
;;          rows of signed 16-bit digits, the lowest row first
(module
  (memory (export "memory") 2 2)
  (global $INPUT (export "input") i32 (i32.const 64))
  (global $TILE i32 (i32.const 8192))
  (global $BASIS i64 (i64.const 0xCBF29CE484222325))
  (global $PRIME i64 (i64.const 0x100000001B3))
  (global $PRIME_TO_64 i64 (i64.const 0xE9BE24F4C2CC101))
  (global $PRIME_TO_TILE i64 (i64.const 0x8365ED9156208001))

  (start $fillWeights)
  (func $fillWeights
    (local $weight i64) (local $digits i64) (local $at i32)
    (local.set $weight (i64.const 1))
    (local.set $at (i32.const 256))
    (loop $segment
      (local.set $at (i32.sub (local.get $at) (i32.const 2)))
      ;; Adding 2^15 to every digit carries where the signed digit is negative.
      (local.set $digits (i64.xor (i64.const 0x8000800080008000)
        (i64.add (local.get $weight) (i64.const 0x8000800080008000))))
      (i64.store16 offset=82432 (local.get $at) (local.get $digits))
      (i64.store16 offset=82688 (local.get $at) (i64.shr_u (local.get $digits) (i64.const 16)))
      (i64.store16 offset=82944 (local.get $at) (i64.shr_u (local.get $digits) (i64.const 32)))
      (i64.store16 offset=83200 (local.get $at) (i64.shr_u (local.get $digits) (i64.const 48)))
      (local.set $weight (i64.mul (local.get $weight) (global.get $PRIME_TO_64)))
      (br_if $segment (local.get $at))))

  (func $reset (export "reset") (param $previous i64)
    (i64.store (i32.const 0)
      (select (global.get $BASIS) (local.get $previous) (i64.eqz (local.get $previous)))))

  ;; Copies a tile to the columns, so that a vector spans eight segments.
  (func $transpose (param $tile i32)
    (local $to i32) (local $from i32) (local $v v128)
    (loop $vector
      (local.set $from (i32.add (local.get $tile) (i32.add
        (i32.shl (i32.and (local.get $to) (i32.const 255)) (i32.const 5))
        (i32.shl (i32.shr_u (local.get $to) (i32.const 8)) (i32.const 1)))))
      (local.set $v (v128.load32_zero (local.get $from)))
      (local.set $v (v128.load16_lane offset=64 1 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=128 2 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=192 3 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=256 4 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=320 5 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=384 6 (local.get $from) (local.get $v)))
      (local.set $v (v128.load16_lane offset=448 7 (local.get $from) (local.get $v)))
      (v128.store offset=73728 (local.get $to) (local.get $v))
      (local.set $to (i32.add (local.get $to) (i32.const 16)))
      (br_if $vector (i32.lt_u (local.get $to) (global.get $TILE)))))

  ;; Runs the low byte of every segment from its start to its end. $prime holds
  ;; PRIME's low byte. A lane's high byte is noise, which never reaches the low one.
  (func $trial (param $prime v128)
    (local $at i32) (local $lanes i32) (local $pairs v128)
    (memory.copy (i32.const 82176) (i32.const 81920) (i32.const 256))
    (loop $vector
      (local.set $lanes (i32.and (local.get $at) (i32.const 255)))
      (local.set $pairs (v128.load offset=73728 (local.get $at)))
      (v128.store offset=82176 (local.get $lanes)
        (i16x8.mul (local.get $prime) (v128.xor
          (i16x8.shr_u (local.get $pairs) (i32.const 8))
          (i16x8.mul (local.get $prime)
            (v128.xor (local.get $pairs) (v128.load offset=82176 (local.get $lanes)))))))
      (local.set $pairs (v128.load offset=73744 (local.get $at)))
      (v128.store offset=82192 (local.get $lanes)
        (i16x8.mul (local.get $prime) (v128.xor
          (i16x8.shr_u (local.get $pairs) (i32.const 8))
          (i16x8.mul (local.get $prime)
            (v128.xor (local.get $pairs) (v128.load offset=82192 (local.get $lanes)))))))
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br_if $vector (i32.lt_u (local.get $at) (global.get $TILE)))))

  ;; Fills in the lows, a bit at a time from the lowest. No bit depends on a
  ;; higher one, and flipping a bit at a segment's start flips it at the end. So
  ;; a trial with the bit clear tells whether each segment flips it.
  (func $findLows (param $firstLow i32)
    (local $mask i32) (local $bit i32) (local $at i32)
    (memory.fill (i32.const 81920) (i32.const 0) (i32.const 256))
    (local.set $mask (i32.const 1))
    (loop $bits
      (call $trial (i16x8.splat (i32.const 0xB3)))
      (local.set $bit (local.get $firstLow))
      (local.set $at (i32.const 0))
      (loop $segment
        (i32.store8 offset=81920 (local.get $at) (i32.or
          (i32.load8_u offset=81920 (local.get $at))
          (i32.and (local.get $bit) (local.get $mask))))
        (local.set $bit (i32.xor (local.get $bit) (i32.load8_u offset=82176 (local.get $at))))
        (local.set $at (i32.add (local.get $at) (i32.const 2)))
        (br_if $segment (i32.lt_u (local.get $at) (i32.const 256))))
      (local.set $mask (i32.shl (local.get $mask) (i32.const 1)))
      (br_if $bits (i32.lt_u (local.get $mask) (i32.const 256)))))

  (func $addLanes (param $v v128) (result i64)
    (i64.extend_i32_s (i32.add
      (i32.add (i32x4.extract_lane 0 (local.get $v)) (i32x4.extract_lane 1 (local.get $v)))
      (i32.add (i32x4.extract_lane 2 (local.get $v)) (i32x4.extract_lane 3 (local.get $v))))))

  ;; The tile's sum of changes, taking one byte of every segment at each step.
  ;; A digit's sum stays under 255 * 2^15 * 128, which fits 32 bits.
  (func $sumChanges (param $prime v128) (param $lowByte v128) (result i64)
    (local $sum i64) (local $step i32) (local $row i32) (local $lanes i32)
    (local $low v128) (local $mixed v128) (local $change v128)
    (local $digit0 v128) (local $digit1 v128) (local $digit2 v128) (local $digit3 v128)
    (loop $steps
      (local.set $digit0 (v128.const i64x2 0 0))
      (local.set $digit1 (v128.const i64x2 0 0))
      (local.set $digit2 (v128.const i64x2 0 0))
      (local.set $digit3 (v128.const i64x2 0 0))
      ;; An odd step loads one byte further on, to reach the second of each pair.
      (local.set $row (i32.add
        (i32.shl (i32.shr_u (local.get $step) (i32.const 1)) (i32.const 8))
        (i32.and (local.get $step) (i32.const 1))))
      (local.set $lanes (i32.const 0))
      (loop $vector
        (local.set $low (v128.and (local.get $lowByte) (v128.load offset=81920 (local.get $lanes))))
        (local.set $mixed (v128.xor (local.get $low) (v128.and (local.get $lowByte)
          (v128.load offset=73728 (i32.add (local.get $row) (local.get $lanes))))))
        (v128.store offset=81920 (local.get $lanes) (i16x8.mul (local.get $mixed) (local.get $prime)))
        (local.set $change (i16x8.sub (local.get $mixed) (local.get $low)))
        (local.set $digit0 (i32x4.add (local.get $digit0)
          (i32x4.dot_i16x8_s (local.get $change) (v128.load offset=82432 (local.get $lanes)))))
        (local.set $digit1 (i32x4.add (local.get $digit1)
          (i32x4.dot_i16x8_s (local.get $change) (v128.load offset=82688 (local.get $lanes)))))
        (local.set $digit2 (i32x4.add (local.get $digit2)
          (i32x4.dot_i16x8_s (local.get $change) (v128.load offset=82944 (local.get $lanes)))))
        (local.set $digit3 (i32x4.add (local.get $digit3)
          (i32x4.dot_i16x8_s (local.get $change) (v128.load offset=83200 (local.get $lanes)))))
        (local.set $lanes (i32.add (local.get $lanes) (i32.const 16)))
        (br_if $vector (i32.lt_u (local.get $lanes) (i32.const 256))))
      (local.set $sum (i64.mul (global.get $PRIME) (i64.add (local.get $sum) (i64.add
        (i64.add
          (call $addLanes (local.get $digit0))
          (i64.shl (call $addLanes (local.get $digit1)) (i64.const 16)))
        (i64.add
          (i64.shl (call $addLanes (local.get $digit2)) (i64.const 32))
          (i64.shl (call $addLanes (local.get $digit3)) (i64.const 48)))))))
      (local.set $step (i32.add (local.get $step) (i32.const 1)))
      (br_if $steps (i32.lt_u (local.get $step) (i32.const 64))))
    (local.get $sum))

  (func $update (export "update") (param $length i32)
    (local $hash i64) (local $at i32) (local $end i32)
    (local.set $hash (i64.load (i32.const 0)))
    (local.set $at (global.get $INPUT))
    (local.set $end (i32.add (global.get $INPUT) (local.get $length)))
    (loop $tiles
      (if (i32.le_u (i32.add (local.get $at) (global.get $TILE)) (local.get $end)) (then
        (call $transpose (local.get $at))
        (call $findLows (i32.wrap_i64 (local.get $hash)))
        (local.set $hash (i64.add
          (i64.mul (local.get $hash) (global.get $PRIME_TO_TILE))
          (call $sumChanges (i16x8.splat (i32.const 0xB3)) (i16x8.splat (i32.const 0xFF)))))
        (local.set $at (i32.add (local.get $at) (global.get $TILE)))
        (br $tiles))))
    (loop $byte
      (if (i32.lt_u (local.get $at) (local.get $end)) (then
        (local.set $hash (i64.mul (global.get $PRIME)
          (i64.xor (local.get $hash) (i64.load8_u (local.get $at)))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $byte))))
    (i64.store (i32.const 0) (local.get $hash)))

  (func (export "digest") (result i64)
    (i64.load (i32.const 0)))

  (func (export "hash") (param $length i32) (param $previous i64) (result i64)
    (call $reset (local.get $previous))
    (call $update (local.get $length))
    (i64.load (i32.const 0))))
