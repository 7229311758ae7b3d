;; Multiplies a batch of vectors by a column-major 4×4 matrix of f32.
;; _transform_kernel.ts fills the matrix and the input, and reads the output.
;;
;;       0  the matrix
;;      64  input, at most 16 KiB
;;   18432  output, with room for one float past its end
(module
  (memory (export "memory") 1 1)
  (global (export "input") i32 (i32.const 64))
  (global (export "output") i32 (i32.const 18432))

  ;; Takes x, y, z with w = 1, and divides by the resulting w. Each store is
  ;; four floats wide, and the next one overwrites the spare.
  (func (export "triples") (param $bytes i32)
    (local $at i32) (local $result v128)
    (local $x v128) (local $y v128) (local $z v128) (local $w v128)
    (local.set $x (v128.load (i32.const 0)))
    (local.set $y (v128.load (i32.const 16)))
    (local.set $z (v128.load (i32.const 32)))
    (local.set $w (v128.load (i32.const 48)))
    (loop $next
      (local.set $result
        (f32x4.add
          (f32x4.add
            (f32x4.mul (local.get $x) (v128.load32_splat offset=64 (local.get $at)))
            (f32x4.mul (local.get $y) (v128.load32_splat offset=68 (local.get $at))))
          (f32x4.add
            (f32x4.mul (local.get $z) (v128.load32_splat offset=72 (local.get $at)))
            (local.get $w))))
      (v128.store offset=18432 (local.get $at)
        (f32x4.div (local.get $result)
          (i8x16.shuffle 12 13 14 15 12 13 14 15 12 13 14 15 12 13 14 15
            (local.get $result) (local.get $result))))
      (br_if $next
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 12))) (local.get $bytes)))))

  ;; Takes x, y, z, w, and divides by nothing.
  (func (export "quads") (param $bytes i32)
    (local $at i32)
    (local $x v128) (local $y v128) (local $z v128) (local $w v128)
    (local.set $x (v128.load (i32.const 0)))
    (local.set $y (v128.load (i32.const 16)))
    (local.set $z (v128.load (i32.const 32)))
    (local.set $w (v128.load (i32.const 48)))
    (loop $next
      (v128.store offset=18432 (local.get $at)
        (f32x4.add
          (f32x4.add
            (f32x4.mul (local.get $x) (v128.load32_splat offset=64 (local.get $at)))
            (f32x4.mul (local.get $y) (v128.load32_splat offset=68 (local.get $at))))
          (f32x4.add
            (f32x4.mul (local.get $z) (v128.load32_splat offset=72 (local.get $at)))
            (f32x4.mul (local.get $w) (v128.load32_splat offset=76 (local.get $at))))))
      (br_if $next
        (i32.lt_u (local.tee $at (i32.add (local.get $at) (i32.const 16))) (local.get $bytes))))))
