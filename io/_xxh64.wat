;; XXH64, after the xxHash specification (doc/xxhash_spec.md in Cyan4973/xxHash).
;; _hash_kernel.ts describes the exports.
;;
;;     0  four lanes, i64 each
;;    32  seed
;;    40  bytes taken so far
;;    96  the last 32 bytes taken, so that an unfinished stripe runs straight
;;        on into the next input
;;   128  input
(module
  (memory (export "memory") 2 2)
  (global $INPUT (export "input") i32 (i32.const 128))

  (global $P1 i64 (i64.const 0x9E3779B185EBCA87))
  (global $P2 i64 (i64.const 0xC2B2AE3D27D4EB4F))
  (global $P3 i64 (i64.const 0x165667B19E3779F9))
  (global $P4 i64 (i64.const 0x85EBCA77C2B2AE63))
  (global $P5 i64 (i64.const 0x27D4EB2F165667C5))

  (func $reset (export "reset") (param $seed i64)
    (i64.store (i32.const 0)
      (i64.add (local.get $seed) (i64.add (global.get $P1) (global.get $P2))))
    (i64.store (i32.const 8) (i64.add (local.get $seed) (global.get $P2)))
    (i64.store (i32.const 16) (local.get $seed))
    (i64.store (i32.const 24) (i64.sub (local.get $seed) (global.get $P1)))
    (i64.store (i32.const 32) (local.get $seed))
    (i64.store (i32.const 40) (i64.const 0)))

  ;; Feeds the lanes every whole 32-byte stripe between $at and $end. The round
  ;; is written out four times, since older engines inline no calls. The primes
  ;; are in locals, since Deno's V8 runs the loop far more slowly with globals.
  (func $stripes (param $at i32) (param $end i32)
    (local $a i64) (local $b i64) (local $c i64) (local $d i64) (local $p1 i64) (local $p2 i64)
    (local.set $end (i32.sub (local.get $end) (i32.const 32)))
    (br_if 0 (i32.gt_u (local.get $at) (local.get $end)))
    (local.set $a (i64.load (i32.const 0)))
    (local.set $b (i64.load (i32.const 8)))
    (local.set $c (i64.load (i32.const 16)))
    (local.set $d (i64.load (i32.const 24)))
    (local.set $p1 (global.get $P1))
    (local.set $p2 (global.get $P2))
    (loop $stripe
      (local.set $a (i64.mul (local.get $p1) (i64.rotl
        (i64.add (local.get $a) (i64.mul (i64.load (local.get $at)) (local.get $p2)))
        (i64.const 31))))
      (local.set $b (i64.mul (local.get $p1) (i64.rotl
        (i64.add (local.get $b) (i64.mul (i64.load offset=8 (local.get $at)) (local.get $p2)))
        (i64.const 31))))
      (local.set $c (i64.mul (local.get $p1) (i64.rotl
        (i64.add (local.get $c) (i64.mul (i64.load offset=16 (local.get $at)) (local.get $p2)))
        (i64.const 31))))
      (local.set $d (i64.mul (local.get $p1) (i64.rotl
        (i64.add (local.get $d) (i64.mul (i64.load offset=24 (local.get $at)) (local.get $p2)))
        (i64.const 31))))
      (local.set $at (i32.add (local.get $at) (i32.const 32)))
      (br_if $stripe (i32.le_u (local.get $at) (local.get $end))))
    (i64.store (i32.const 0) (local.get $a))
    (i64.store (i32.const 8) (local.get $b))
    (i64.store (i32.const 16) (local.get $c))
    (i64.store (i32.const 24) (local.get $d)))

  ;; XORs into $hash one round of the word at $at.
  (func $absorb (param $hash i64) (param $at i32) (result i64)
    (i64.xor (local.get $hash) (i64.mul (global.get $P1) (i64.rotl
      (i64.mul (i64.load (local.get $at)) (global.get $P2))
      (i64.const 31)))))

  ;; The hash of $total bytes that stop at $end, whose stripes are in the lanes.
  (func $finish (param $total i64) (param $end i32) (result i64)
    (local $hash i64) (local $at i32)
    (if (i64.lt_u (local.get $total) (i64.const 32))
      (then (local.set $hash (i64.add (i64.load (i32.const 32)) (global.get $P5))))
      (else
        (local.set $hash (i64.add
          (i64.add
            (i64.rotl (i64.load (i32.const 0)) (i64.const 1))
            (i64.rotl (i64.load (i32.const 8)) (i64.const 7)))
          (i64.add
            (i64.rotl (i64.load (i32.const 16)) (i64.const 12))
            (i64.rotl (i64.load (i32.const 24)) (i64.const 18)))))
        (loop $lane
          (local.set $hash (i64.add (global.get $P4)
            (i64.mul (global.get $P1) (call $absorb (local.get $hash) (local.get $at)))))
          (local.set $at (i32.add (local.get $at) (i32.const 8)))
          (br_if $lane (i32.lt_u (local.get $at) (i32.const 32))))))
    (local.set $hash (i64.add (local.get $hash) (local.get $total)))

    (local.set $at (i32.sub (local.get $end)
      (i32.and (i32.wrap_i64 (local.get $total)) (i32.const 31))))
    (loop $word
      (if (i32.ge_u (i32.sub (local.get $end) (local.get $at)) (i32.const 8)) (then
        (local.set $hash (i64.add (global.get $P4) (i64.mul (global.get $P1)
          (i64.rotl (call $absorb (local.get $hash) (local.get $at)) (i64.const 27)))))
        (local.set $at (i32.add (local.get $at) (i32.const 8)))
        (br $word))))
    (if (i32.ge_u (i32.sub (local.get $end) (local.get $at)) (i32.const 4)) (then
      (local.set $hash (i64.add (global.get $P3) (i64.mul (global.get $P2) (i64.rotl
        (i64.xor (local.get $hash) (i64.mul (i64.load32_u (local.get $at)) (global.get $P1)))
        (i64.const 23)))))
      (local.set $at (i32.add (local.get $at) (i32.const 4)))))
    (loop $byte
      (if (i32.lt_u (local.get $at) (local.get $end)) (then
        (local.set $hash (i64.mul (global.get $P1) (i64.rotl
          (i64.xor (local.get $hash) (i64.mul (i64.load8_u (local.get $at)) (global.get $P5)))
          (i64.const 11))))
        (local.set $at (i32.add (local.get $at) (i32.const 1)))
        (br $byte))))

    (local.set $hash (i64.mul (global.get $P2)
      (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 33)))))
    (local.set $hash (i64.mul (global.get $P3)
      (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 29)))))
    (i64.xor (local.get $hash) (i64.shr_u (local.get $hash) (i64.const 32))))

  (func (export "update") (param $length i32)
    (call $stripes
      (i32.sub (global.get $INPUT) (i32.and (i32.load (i32.const 40)) (i32.const 31)))
      (i32.add (global.get $INPUT) (local.get $length)))
    (i64.store (i32.const 40)
      (i64.add (i64.load (i32.const 40)) (i64.extend_i32_u (local.get $length))))
    (v128.store (i32.const 96) (v128.load offset=96 (local.get $length)))
    (v128.store (i32.const 112) (v128.load offset=112 (local.get $length))))

  (func (export "digest") (result i64)
    (call $finish (i64.load (i32.const 40)) (global.get $INPUT)))

  (func (export "hash") (param $length i32) (param $seed i64) (result i64)
    (local $end i32)
    (local.set $end (i32.add (global.get $INPUT) (local.get $length)))
    (call $reset (local.get $seed))
    (call $stripes (global.get $INPUT) (local.get $end))
    (call $finish (i64.extend_i32_u (local.get $length)) (local.get $end))))
