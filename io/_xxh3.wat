;; XXH3-64, after the xxHash specification (doc/xxhash_spec.md in
;; Cyan4973/xxHash). _hash_kernel.ts describes the exports.
;;
;;      0  eight lanes, i64 each
;;     64  seed
;;     72  bytes taken so far
;;    128  the last 256 bytes taken: all of a short input, or a long one's
;;         unfinished stripe, which runs straight on into the next input
;;    384  input
;;  98304  the default secret, 192 bytes
;;  98560  the secret derived from $derivedSeed, which long inputs use
(module
  (memory (export "memory") 2 2)
  (global $INPUT (export "input") i32 (i32.const 384))
  (global $SECRET i32 (i32.const 98304))
  (global $DERIVED i32 (i32.const 98560))
  (global $derivedSeed (mut i64) (i64.const 0))

  (global $P1 i64 (i64.const 0x9E3779B185EBCA87))
  (global $P2 i64 (i64.const 0xC2B2AE3D27D4EB4F))
  (global $P3 i64 (i64.const 0x165667B19E3779F9))
  (global $MX1 i64 (i64.const 0x165667919E3779F9))
  (global $MX2 i64 (i64.const 0x9FB21C651E98DF25))

  (data (i32.const 98304)
    "\b8\fe\6c\39\23\a4\4b\be\7c\01\81\2c\f7\21\ad\1c\de\d4\6d\e9\83\90\97\db"
    "\72\40\a4\a4\b7\b3\67\1f\cb\79\e6\4e\cc\c0\e5\78\82\5a\d0\7d\cc\ff\72\21"
    "\b8\08\46\74\f7\43\24\8e\e0\35\90\e6\81\3a\26\4c\3c\28\52\bb\91\c3\00\cb"
    "\88\d0\65\8b\1b\53\2e\a3\71\64\48\97\a2\0d\f9\4e\38\19\ef\46\a9\de\ac\d8"
    "\a8\fa\76\3f\e3\9c\34\3f\f9\dc\bb\c7\c7\0b\4f\1d\8a\51\e0\4b\cd\b4\59\31"
    "\c8\9f\7e\c9\d9\78\73\64\ea\c5\ac\83\34\d3\eb\c3\c5\81\a0\ff\fa\13\63\eb"
    "\17\0d\dd\51\b7\f0\da\49\d3\16\55\26\29\d4\68\9e\2b\16\be\58\7d\47\a1\fc"
    "\8f\f8\b8\d1\7a\d0\31\ce\45\cb\3a\8f\95\16\04\28\af\d7\fb\ca\bb\4b\40\7e")

  (start $init)
  (func $init (call $derive (i64.const 0)))

  (func $derive (param $seed i64)
    (local $i i32)
    (global.set $derivedSeed (local.get $seed))
    (loop $pair
      (v128.store (i32.add (global.get $DERIVED) (local.get $i)) (i64x2.add
        (v128.load (i32.add (global.get $SECRET) (local.get $i)))
        (i64x2.replace_lane 1
          (i64x2.splat (local.get $seed)) (i64.sub (i64.const 0) (local.get $seed)))))
      (local.set $i (i32.add (local.get $i) (i32.const 16)))
      (br_if $pair (i32.lt_u (local.get $i) (i32.const 192)))))

  ;; The two halves of the 128-bit product, XORed. WebAssembly gives only the
  ;; low half, so the high one is built from 32-bit pieces.
  (func $fold (param $x i64) (param $y i64) (result i64)
    (local $xLow i64) (local $xHigh i64) (local $yLow i64) (local $yHigh i64)
    (local $middle i64)
    (local.set $xLow (i64.and (local.get $x) (i64.const 0xFFFFFFFF)))
    (local.set $yLow (i64.and (local.get $y) (i64.const 0xFFFFFFFF)))
    (local.set $xHigh (i64.shr_u (local.get $x) (i64.const 32)))
    (local.set $yHigh (i64.shr_u (local.get $y) (i64.const 32)))
    (local.set $middle (i64.add
      (i64.mul (local.get $xHigh) (local.get $yLow))
      (i64.shr_u (i64.mul (local.get $xLow) (local.get $yLow)) (i64.const 32))))
    (i64.xor
      (i64.mul (local.get $x) (local.get $y))
      (i64.add
        (i64.add
          (i64.mul (local.get $xHigh) (local.get $yHigh))
          (i64.shr_u (local.get $middle) (i64.const 32)))
        (i64.shr_u
          (i64.add
            (i64.mul (local.get $xLow) (local.get $yHigh))
            (i64.and (local.get $middle) (i64.const 0xFFFFFFFF)))
          (i64.const 32)))))

  ;; Folds the 16 bytes at $at with the 16 at $key.
  (func $mix (param $at i32) (param $key i32) (param $seed i64) (result i64)
    (call $fold
      (i64.xor (i64.load (local.get $at))
        (i64.add (i64.load (local.get $key)) (local.get $seed)))
      (i64.xor (i64.load offset=8 (local.get $at))
        (i64.sub (i64.load offset=8 (local.get $key)) (local.get $seed)))))

  (func $avalanche (param $x i64) (result i64)
    (local.set $x (i64.mul (global.get $MX1)
      (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 37)))))
    (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 32))))

  (func $byteSwap (param $x i64) (result i64)
    (i64x2.extract_lane 0 (i8x16.swizzle
      (i64x2.splat (local.get $x)) (v128.const i8x16 7 6 5 4 3 2 1 0 0 0 0 0 0 0 0 0))))

  ;; The XOR of two neighbouring words of the default secret.
  (func $keyPair (param $offset i32) (result i64)
    (local.set $offset (i32.add (global.get $SECRET) (local.get $offset)))
    (i64.xor (i64.load (local.get $offset)) (i64.load offset=8 (local.get $offset))))

  (func $upTo3 (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (local $x i64)
    (local.set $x (if (result i64) (local.get $length)
      (then (i64.xor
        (i64.add (local.get $seed) (i64.xor
          (i64.load32_u (global.get $SECRET)) (i64.load32_u offset=4 (global.get $SECRET))))
        (i64.extend_i32_u (i32.or
          (i32.or
            (i32.load8_u (i32.add (local.get $at) (i32.sub (local.get $length) (i32.const 1))))
            (i32.shl (local.get $length) (i32.const 8)))
          (i32.or
            (i32.shl (i32.load8_u (local.get $at)) (i32.const 16))
            (i32.shl
              (i32.load8_u (i32.add (local.get $at) (i32.shr_u (local.get $length) (i32.const 1))))
              (i32.const 24)))))))
      (else (i64.xor (local.get $seed) (call $keyPair (i32.const 56))))))
    (local.set $x (i64.mul (global.get $P2)
      (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 33)))))
    (local.set $x (i64.mul (global.get $P3)
      (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 29)))))
    (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 32))))

  (func $upTo8 (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (local $x i64)
    (local.set $seed (i64.xor (local.get $seed)
      (call $byteSwap (i64.and (local.get $seed) (i64.const 0xFFFFFFFF)))))
    (local.set $x (i64.xor
      (i64.sub (call $keyPair (i32.const 8)) (local.get $seed))
      (i64.or
        (i64.shl (i64.load32_u (local.get $at)) (i64.const 32))
        (i64.load32_u (i32.add (local.get $at) (i32.sub (local.get $length) (i32.const 4)))))))
    (local.set $x (i64.mul (global.get $MX2) (i64.xor (local.get $x) (i64.xor
      (i64.rotl (local.get $x) (i64.const 49)) (i64.rotl (local.get $x) (i64.const 24))))))
    (local.set $x (i64.mul (global.get $MX2) (i64.xor (local.get $x) (i64.add
      (i64.shr_u (local.get $x) (i64.const 35)) (i64.extend_i32_u (local.get $length))))))
    (i64.xor (local.get $x) (i64.shr_u (local.get $x) (i64.const 28))))

  (func $upTo16 (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (local $low i64) (local $high i64)
    (local.set $low (i64.xor
      (i64.add (call $keyPair (i32.const 24)) (local.get $seed))
      (i64.load (local.get $at))))
    (local.set $high (i64.xor
      (i64.sub (call $keyPair (i32.const 40)) (local.get $seed))
      (i64.load (i32.add (local.get $at) (i32.sub (local.get $length) (i32.const 8))))))
    (call $avalanche (i64.add
      (i64.add (i64.extend_i32_u (local.get $length)) (call $byteSwap (local.get $low)))
      (i64.add (local.get $high) (call $fold (local.get $low) (local.get $high))))))

  ;; Mixes pieces from both ends until they meet.
  (func $upTo128 (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (local $sum i64) (local $end i32) (local $key i32)
    (local.set $sum (i64.mul (i64.extend_i32_u (local.get $length)) (global.get $P1)))
    (local.set $end (i32.add (local.get $at) (local.get $length)))
    (local.set $key (global.get $SECRET))
    (loop $pair
      (local.set $end (i32.sub (local.get $end) (i32.const 16)))
      (local.set $sum (i64.add (local.get $sum) (i64.add
        (call $mix (local.get $at) (local.get $key) (local.get $seed))
        (call $mix (local.get $end) (i32.add (local.get $key) (i32.const 16)) (local.get $seed)))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (local.set $key (i32.add (local.get $key) (i32.const 32)))
      (br_if $pair (i32.lt_u (local.get $at) (local.get $end))))
    (call $avalanche (local.get $sum)))

  (func $upTo240 (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (local $sum i64) (local $last i32) (local $key i32)
    (local.set $sum (i64.mul (i64.extend_i32_u (local.get $length)) (global.get $P1)))
    (local.set $last (i32.add (local.get $at) (i32.sub (local.get $length) (i32.const 16))))
    (local.set $key (global.get $SECRET))
    (loop $piece
      (local.set $sum (i64.add (local.get $sum)
        (call $mix (local.get $at) (local.get $key) (local.get $seed))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (local.set $key (i32.add (local.get $key) (i32.const 16)))
      (if (i32.eq (local.get $key) (i32.add (global.get $SECRET) (i32.const 128))) (then
        (local.set $sum (call $avalanche (local.get $sum)))
        (local.set $key (i32.add (global.get $SECRET) (i32.const 3)))))
      (br_if $piece (i32.le_u (local.get $at) (local.get $last))))
    (call $avalanche (i64.add (local.get $sum) (call $mix
      (local.get $last) (i32.add (global.get $SECRET) (i32.const 119)) (local.get $seed)))))

  (func $short (param $at i32) (param $length i32) (param $seed i64) (result i64)
    (if (i32.gt_u (local.get $length) (i32.const 128)) (then
      (return (call $upTo240 (local.get $at) (local.get $length) (local.get $seed)))))
    (if (i32.gt_u (local.get $length) (i32.const 16)) (then
      (return (call $upTo128 (local.get $at) (local.get $length) (local.get $seed)))))
    (if (i32.gt_u (local.get $length) (i32.const 8)) (then
      (return (call $upTo16 (local.get $at) (local.get $length) (local.get $seed)))))
    (if (i32.gt_u (local.get $length) (i32.const 3)) (then
      (return (call $upTo8 (local.get $at) (local.get $length) (local.get $seed)))))
    (call $upTo3 (local.get $at) (local.get $length) (local.get $seed)))

  ;; Feeds the lanes each 64-byte stripe that starts from $at and before $stop.
  ;; $key is the offset into the derived secret: it moves 8 bytes a stripe, and
  ;; at 128 a block has ended and the lanes are scrambled.
  ;;
  ;; A lane gains the product of the halves of its keyed word, and its
  ;; neighbour's plain word. Vector operations are what limits the speed, so the
  ;; plain words are summed apart and swapped once a block, and one pair of
  ;; shuffles gathers the halves for two multiplications.
  (func $stripes (param $at i32) (param $stop i32) (param $key i32)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128)
    (local $sumA v128) (local $sumB v128) (local $sumC v128) (local $sumD v128)
    (local $x v128) (local $y v128) (local $low v128) (local $high v128)
    (local $limit i32)
    (if (i64.ne (i64.load (i32.const 64)) (global.get $derivedSeed))
      (then (call $derive (i64.load (i32.const 64)))))
    (local.set $a (v128.load (i32.const 0)))
    (local.set $b (v128.load (i32.const 16)))
    (local.set $c (v128.load (i32.const 32)))
    (local.set $d (v128.load (i32.const 48)))
    (loop $block (if (i32.lt_u (local.get $at) (local.get $stop)) (then
      (local.set $limit (i32.add (local.get $at)
        (i32.shl (i32.sub (i32.const 128) (local.get $key)) (i32.const 3))))
      (if (i32.gt_u (local.get $limit) (local.get $stop))
        (then (local.set $limit (local.get $stop))))
      (local.set $sumA (v128.const i64x2 0 0))
      (local.set $sumB (v128.const i64x2 0 0))
      (local.set $sumC (v128.const i64x2 0 0))
      (local.set $sumD (v128.const i64x2 0 0))
      (loop $stripe
        (local.set $x (v128.load offset=0 (local.get $at)))
        (local.set $sumA (i64x2.add (local.get $sumA) (local.get $x)))
        (local.set $x (v128.xor (local.get $x) (v128.load offset=98560 (local.get $key))))
        (local.set $y (v128.load offset=16 (local.get $at)))
        (local.set $sumB (i64x2.add (local.get $sumB) (local.get $y)))
        (local.set $y (v128.xor (local.get $y) (v128.load offset=98576 (local.get $key))))
        (local.set $low (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27
          (local.get $x) (local.get $y)))
        (local.set $high (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31
          (local.get $x) (local.get $y)))
        (local.set $a (i64x2.add (local.get $a)
          (i64x2.extmul_low_i32x4_u (local.get $low) (local.get $high))))
        (local.set $b (i64x2.add (local.get $b)
          (i64x2.extmul_high_i32x4_u (local.get $low) (local.get $high))))

        (local.set $x (v128.load offset=32 (local.get $at)))
        (local.set $sumC (i64x2.add (local.get $sumC) (local.get $x)))
        (local.set $x (v128.xor (local.get $x) (v128.load offset=98592 (local.get $key))))
        (local.set $y (v128.load offset=48 (local.get $at)))
        (local.set $sumD (i64x2.add (local.get $sumD) (local.get $y)))
        (local.set $y (v128.xor (local.get $y) (v128.load offset=98608 (local.get $key))))
        (local.set $low (i8x16.shuffle 0 1 2 3 8 9 10 11 16 17 18 19 24 25 26 27
          (local.get $x) (local.get $y)))
        (local.set $high (i8x16.shuffle 4 5 6 7 12 13 14 15 20 21 22 23 28 29 30 31
          (local.get $x) (local.get $y)))
        (local.set $c (i64x2.add (local.get $c)
          (i64x2.extmul_low_i32x4_u (local.get $low) (local.get $high))))
        (local.set $d (i64x2.add (local.get $d)
          (i64x2.extmul_high_i32x4_u (local.get $low) (local.get $high))))

        (local.set $key (i32.add (local.get $key) (i32.const 8)))
        (local.set $at (i32.add (local.get $at) (i32.const 64)))
        (br_if $stripe (i32.lt_u (local.get $at) (local.get $limit))))
      (local.set $a (i64x2.add (local.get $a)
        (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $sumA) (local.get $sumA))))
      (local.set $b (i64x2.add (local.get $b)
        (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $sumB) (local.get $sumB))))
      (local.set $c (i64x2.add (local.get $c)
        (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $sumC) (local.get $sumC))))
      (local.set $d (i64x2.add (local.get $d)
        (i8x16.shuffle 8 9 10 11 12 13 14 15 0 1 2 3 4 5 6 7 (local.get $sumD) (local.get $sumD))))
      (if (i32.eq (local.get $key) (i32.const 128)) (then
        (local.set $a (i64x2.mul (v128.const i64x2 0x9E3779B1 0x9E3779B1) (v128.xor
          (v128.xor (local.get $a) (i64x2.shr_u (local.get $a) (i32.const 47)))
          (v128.load offset=128 (global.get $DERIVED)))))
        (local.set $b (i64x2.mul (v128.const i64x2 0x9E3779B1 0x9E3779B1) (v128.xor
          (v128.xor (local.get $b) (i64x2.shr_u (local.get $b) (i32.const 47)))
          (v128.load offset=144 (global.get $DERIVED)))))
        (local.set $c (i64x2.mul (v128.const i64x2 0x9E3779B1 0x9E3779B1) (v128.xor
          (v128.xor (local.get $c) (i64x2.shr_u (local.get $c) (i32.const 47)))
          (v128.load offset=160 (global.get $DERIVED)))))
        (local.set $d (i64x2.mul (v128.const i64x2 0x9E3779B1 0x9E3779B1) (v128.xor
          (v128.xor (local.get $d) (i64x2.shr_u (local.get $d) (i32.const 47)))
          (v128.load offset=176 (global.get $DERIVED)))))
        (local.set $key (i32.const 0))
        (br $block))))))
    (v128.store (i32.const 0) (local.get $a))
    (v128.store (i32.const 16) (local.get $b))
    (v128.store (i32.const 32) (local.get $c))
    (v128.store (i32.const 48) (local.get $d)))

  (func $reset (export "reset") (param $seed i64)
    (v128.store (i32.const 0) (v128.const i64x2 0xC2B2AE3D 0x9E3779B185EBCA87))
    (v128.store (i32.const 16) (v128.const i64x2 0xC2B2AE3D27D4EB4F 0x165667B19E3779F9))
    (v128.store (i32.const 32) (v128.const i64x2 0x85EBCA77C2B2AE63 0x85EBCA77))
    (v128.store (i32.const 48) (v128.const i64x2 0x27D4EB2F165667C5 0x9E3779B1))
    (i64.store (i32.const 64) (local.get $seed))
    (i64.store (i32.const 72) (i64.const 0)))

  ;; Takes $length bytes of input. The stripe that holds the last byte stays
  ;; behind, even when it is whole, because the final stripe has its own key.
  (func $take (param $length i32)
    (local $total i64) (local $done i32) (local $at i32)
    (local.set $total (i64.load (i32.const 72)))
    (i64.store (i32.const 72) (i64.add (local.get $total) (i64.extend_i32_u (local.get $length))))
    ;; The bytes already in the lanes, modulo 2^32.
    (local.set $done (i32.and (i32.const -64)
      (i32.sub (i32.wrap_i64 (local.get $total)) (i64.ne (local.get $total) (i64.const 0)))))
    (local.set $at (i32.sub (global.get $INPUT)
      (i32.sub (i32.wrap_i64 (local.get $total)) (local.get $done))))
    (call $stripes
      (local.get $at)
      (i32.add (global.get $INPUT) (i32.sub (local.get $length) (i32.const 64)))
      (i32.shr_u (i32.and (local.get $done) (i32.const 1023)) (i32.const 3))))

  ;; The hash of a long input that stops at $end. It spoils the lanes.
  (func $finish (param $end i32) (result i64)
    (local $sum i64) (local $lane i32)
    (call $stripes
      (i32.sub (local.get $end) (i32.const 64))
      (i32.sub (local.get $end) (i32.const 63))
      (i32.const 121))
    (local.set $sum (i64.mul (i64.load (i32.const 72)) (global.get $P1)))
    (loop $pair
      (local.set $sum (i64.add (local.get $sum) (call $mix
        (local.get $lane)
        (i32.add (local.get $lane) (i32.add (global.get $DERIVED) (i32.const 11)))
        (i64.const 0))))
      (local.set $lane (i32.add (local.get $lane) (i32.const 16)))
      (br_if $pair (i32.lt_u (local.get $lane) (i32.const 64))))
    (call $avalanche (local.get $sum)))

  (func (export "update") (param $length i32)
    (local $at i32)
    (call $take (local.get $length))
    (local.set $at (i32.const 128))
    (loop $keep
      (v128.store (local.get $at) (v128.load (i32.add (local.get $at) (local.get $length))))
      (local.set $at (i32.add (local.get $at) (i32.const 16)))
      (br_if $keep (i32.lt_u (local.get $at) (global.get $INPUT)))))

  (func (export "digest") (result i64)
    (local $a v128) (local $b v128) (local $c v128) (local $d v128) (local $hash i64)
    (if (i64.le_u (i64.load (i32.const 72)) (i64.const 240)) (then
      (return (call $short
        (i32.sub (global.get $INPUT) (i32.load (i32.const 72)))
        (i32.load (i32.const 72))
        (i64.load (i32.const 64))))))
    (local.set $a (v128.load (i32.const 0)))
    (local.set $b (v128.load (i32.const 16)))
    (local.set $c (v128.load (i32.const 32)))
    (local.set $d (v128.load (i32.const 48)))
    (local.set $hash (call $finish (global.get $INPUT)))
    (v128.store (i32.const 0) (local.get $a))
    (v128.store (i32.const 16) (local.get $b))
    (v128.store (i32.const 32) (local.get $c))
    (v128.store (i32.const 48) (local.get $d))
    (local.get $hash))

  (func (export "hash") (param $length i32) (param $seed i64) (result i64)
    (if (i32.le_u (local.get $length) (i32.const 240)) (then
      (return (call $short (global.get $INPUT) (local.get $length) (local.get $seed)))))
    (call $reset (local.get $seed))
    (call $take (local.get $length))
    (call $finish (i32.add (global.get $INPUT) (local.get $length)))))
