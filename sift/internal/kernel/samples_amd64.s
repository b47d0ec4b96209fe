//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These follow their versions in generic.go step by step, so that they round alike.

// COUNT sets a register to the floats 0 to 7.
#define COUNT(x, y) \
	MOVQ      $0x0706050403020100, AX \
	VMOVQ     AX, x \
	VPMOVZXBD x, y \
	VCVTDQ2PS y, y

// FILL sets every lane of a register to the same 32 bits.
#define FILL(bits, x, y) \
	MOVL         $bits, AX \
	VMOVD        AX, x \
	VPBROADCASTD x, y

// func gradientsAVX2(s *Samples, image []int16, stride int, spans []Span, stepU, stepV float32)
// It writes whole vectors, and the next span overwrites what was too much.
TEXT ·gradientsAVX2(SB), NOSPLIT, $0-72
	MOVQ s+0(FP), DI
	MOVQ image_base+8(FP), R8
	MOVQ stride+32(FP), R9
	MOVQ R9, R10
	NEGQ R10
	MOVQ spans_base+40(FP), BX
	MOVQ spans_len+48(FP), DX
	VBROADCASTSS stepU+64(FP), Y8
	VBROADCASTSS stepV+68(FP), Y9
	COUNT(X10, Y10)
	FILL(0x41000000, X11, Y11)   // 8.0
	FILL(1, X12, Y12)            // as pairs of words, it keeps every second pixel

	// Each row is likely to miss the cache, so ask for them all before waiting for any.
	MOVQ BX, R11
	MOVQ DX, R12

prefetch:
	DECQ R12
	JLT  span
	MOVL Span_Start(R11), AX
	LEAQ (R8)(AX*2), SI
	MOVL Span_Count(R11), CX
	PREFETCHT0 (SI)
	PREFETCHT0 (SI)(CX*2)
	PREFETCHT0 28(SI)(CX*4)
	ADDQ $Span__size, R11
	JMP  prefetch

span:
	DECQ DX
	JLT  done
	MOVL Span_Start(BX), AX
	LEAQ (R8)(AX*2), SI
	MOVL Span_Count(BX), CX
	VBROADCASTSS Span_U(BX), Y6
	VBROADCASTSS Span_V(BX), Y7
	VMOVAPS Y10, Y5
	ADDQ $Span__size, BX

vector:
	VMOVDQU   2(SI), Y0
	VPSUBW    -2(SI), Y0, Y0
	VMOVDQU   (SI)(R10*2), Y1
	VPSUBW    (SI)(R9*2), Y1, Y1
	VPMADDWD  Y12, Y0, Y0
	VPMADDWD  Y12, Y1, Y1
	VCVTDQ2PS Y0, Y0
	VCVTDQ2PS Y1, Y1
	VMULPS    Y8, Y5, Y2
	VMULPS    Y9, Y5, Y3
	VADDPS    Y6, Y2, Y2
	VADDPS    Y7, Y3, Y3
	VMOVUPS   Y0, Samples_Weight(DI)
	VMOVUPS   Y1, Samples_Turns(DI)
	VMOVUPS   Y2, Samples_U(DI)
	VMOVUPS   Y3, Samples_V(DI)
	VADDPS    Y11, Y5, Y5
	ADDQ $32, SI
	ADDQ $32, DI
	SUBQ $8, CX
	JGT  vector
	LEAQ (DI)(CX*4), DI
	JMP  span

done:
	VZEROUPPER
	RET

// REFLECT replaces the angle in Y4 by whole minus itself, where test is negative.
#define REFLECT(test, whole) \
	VPSRAD $31, test, test \
	VANDPS whole, test, test \
	VSUBPS Y4, test, Y4 \
	VANDPS Y7, Y4, Y4

// func polarAVX2(s *Samples, falloff, turns float32, constants *[7]float32)
TEXT ·polarAVX2(SB), NOSPLIT, $0-24
	MOVQ s+0(FP), DI
	MOVQ Samples_Len(DI), CX
	MOVQ constants+16(FP), SI
	FILL(0x7fffffff, X7, Y7)     // all but the sign
	VBROADCASTSS 0(SI), Y8       // 1
	VBROADCASTSS 4(SI), Y9       // 0.5
	VBROADCASTSS 8(SI), Y10      // 0.25
	VBROADCASTSS 12(SI), Y11     // atan1
	VBROADCASTSS 16(SI), Y12     // atan3
	VBROADCASTSS 20(SI), Y13     // atan5
	VBROADCASTSS 24(SI), Y0      // 1/16
	VBROADCASTSS falloff+8(FP), Y14
	VMULPS Y0, Y14, Y14
	VBROADCASTSS turns+12(FP), Y15

vector:
	VMOVUPS Samples_U(DI), Y2
	VMOVUPS Samples_V(DI), Y3
	VMULPS  Y2, Y2, Y2
	VMULPS  Y3, Y3, Y3
	VADDPS  Y3, Y2, Y2
	VMULPS  Y14, Y2, Y2          // t
	VMULPS  Y9, Y2, Y3
	VSUBPS  Y8, Y3, Y3
	VMULPS  Y2, Y3, Y3
	VADDPS  Y8, Y3, Y3
	VMULPS  Y3, Y3, Y3
	VMULPS  Y3, Y3, Y3
	VMULPS  Y3, Y3, Y3
	VMULPS  Y3, Y3, Y3           // the falloff

	VMOVUPS Samples_Weight(DI), Y0 // x
	VMOVUPS Samples_Turns(DI), Y1  // y
	VMULPS  Y0, Y0, Y4
	VMULPS  Y1, Y1, Y5
	VADDPS  Y5, Y4, Y4
	VSQRTPS Y4, Y4
	VMULPS  Y4, Y3, Y3
	VMOVUPS Y3, Samples_Weight(DI)

	VANDPS Y7, Y0, Y2
	VANDPS Y7, Y1, Y3
	VMINPS Y3, Y2, Y5
	VMAXPS Y3, Y2, Y6
	VMAXPS Y8, Y6, Y6
	VDIVPS Y6, Y5, Y5            // the tangent
	VMULPS Y5, Y5, Y6
	VMULPS Y13, Y6, Y4
	VADDPS Y12, Y4, Y4
	VMULPS Y6, Y4, Y4
	VADDPS Y11, Y4, Y4
	VMULPS Y5, Y4, Y4
	VSUBPS Y3, Y2, Y2
	REFLECT(Y2, Y10)
	REFLECT(Y0, Y9)
	REFLECT(Y1, Y8)
	VADDPS   Y15, Y4, Y4
	VROUNDPS $3, Y4, Y5          // towards zero
	VSUBPS   Y5, Y4, Y4
	VMOVUPS  Y4, Samples_Turns(DI)
	ADDQ $32, DI
	SUBQ $8, CX
	JGT  vector
	VZEROUPPER
	RET

// SPLIT leaves the whole part of place in whole, and its fraction on the stack.
#define SPLIT(place, whole, at) \
	VCVTTPS2DQ place, whole \
	VCVTDQ2PS  whole, Y6 \
	VSUBPS     Y6, place, place \
	VMOVUPS    place, at(SP)

// SHARE adds a sample to the eight corners of its box.
#define SHARE(at) \
	VBROADCASTSS (Samples_Weight+at)(SI), Y0 \
	VBROADCASTSS (0+at)(SP), Y1 \
	VBROADCASTSS (32+at)(SP), Y2 \
	VBROADCASTSS (64+at)(SP), Y3 \
	MOVL    (96+at)(SP), AX \
	VSUBPS  Y13, Y1, Y1 \
	VSUBPS  Y14, Y2, Y2 \
	VSUBPS  Y15, Y3, Y3 \
	VMULPS  Y1, Y0, Y0 \
	VMULPS  Y2, Y0, Y0 \
	VMULPS  Y3, Y0, Y0 \
	VADDPS  (DI)(AX*1), Y0, Y0 \
	VMOVUPS Y0, (DI)(AX*1)

// EARLY sets a register to 1.0 at the corners whose bytes are 1, and to 0 at the rest.
#define EARLY(bytes, x, y) \
	MOVQ      $bytes, AX \
	VMOVQ     AX, x \
	VPMOVZXBD x, y \
	VCVTDQ2PS y, y

// func spreadAVX2(s *Samples, dst *corners, reach, last float32)
TEXT ·spreadAVX2(SB), NOSPLIT, $128-24
	MOVQ s+0(FP), SI
	MOVQ Samples_Len(SI), CX
	MOVQ dst+8(FP), DI
	VBROADCASTSS reach+16(FP), Y8
	VBROADCASTSS last+20(FP), Y9
	VPXOR Y10, Y10, Y10
	FILL(0x41000000, X11, Y11)   // the number of bins, as a float
	FILL(7, X12, Y12)
	EARLY(0x0000000001010101, X13, Y13)
	EARLY(0x0000010100000101, X14, Y14)
	EARLY(0x0001000100010001, X15, Y15)

vector:
	VADDPS Samples_V(SI), Y8, Y0
	VADDPS Samples_U(SI), Y8, Y1
	VMULPS Samples_Turns(SI), Y11, Y2
	VMAXPS Y10, Y0, Y0           // in this order, even a NaN gives a place in range
	VMAXPS Y10, Y1, Y1
	VMINPS Y9, Y0, Y0
	VMINPS Y9, Y1, Y1
	SPLIT(Y0, Y3, 0)
	SPLIT(Y1, Y4, 32)
	SPLIT(Y2, Y5, 64)
	VPADDD  Y3, Y4, Y4           // the box's offset is ((5 row + column) 8 + bin) 32
	VPSLLD  $2, Y3, Y3
	VPADDD  Y3, Y4, Y4
	VPSLLD  $3, Y4, Y4
	VPAND   Y12, Y5, Y5
	VPADDD  Y5, Y4, Y4
	VPSLLD  $5, Y4, Y4
	VMOVDQU Y4, 96(SP)
	SHARE(0)
	SHARE(4)
	SHARE(8)
	SHARE(12)
	SHARE(16)
	SHARE(20)
	SHARE(24)
	SHARE(28)
	ADDQ $32, SI
	SUBQ $8, CX
	JGT  vector
	VZEROUPPER
	RET
