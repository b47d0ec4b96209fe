//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// TAPS adds two taps to the totals of 16 values. The offsets are in R8 to R11,
// and the two weights alternate in Y8.
#define TAPS(at, low, high) \
	VMOVDQU    at(SI)(R8*2), Y9 \
	VPADDW     at(SI)(R9*2), Y9, Y9 \
	VMOVDQU    at(SI)(R10*2), Y10 \
	VPADDW     at(SI)(R11*2), Y10, Y10 \
	VPUNPCKLWD Y10, Y9, Y11 \
	VPUNPCKHWD Y10, Y9, Y9 \
	VPMADDWD   Y8, Y11, Y11 \
	VPMADDWD   Y8, Y9, Y9 \
	VPADDD     Y11, low, low \
	VPADDD     Y9, high, high

// STORE scales 16 totals down. Packing undoes the order that unpacking made.
#define STORE(at, low, high) \
	VPSRAD    $const_weightBits, low, low \
	VPSRAD    $const_weightBits, high, high \
	VPACKSSDW high, low, low \
	VMOVDQU   low, at(DI)

// func convolveAVX2(dst, src []int16, taps []Tap)
// It makes 64 values at a time, and there are at least so many.
TEXT ·convolveAVX2(SB), NOSPLIT, $0-72
	MOVQ dst_base+0(FP), DI
	MOVQ dst_len+8(FP), CX
	MOVQ src_base+24(FP), SI
	MOVL $(const_One/2), AX
	VMOVD AX, X12
	VPBROADCASTD X12, Y12

block:
	VMOVDQA Y12, Y0
	VMOVDQA Y12, Y1
	VMOVDQA Y12, Y2
	VMOVDQA Y12, Y3
	VMOVDQA Y12, Y4
	VMOVDQA Y12, Y5
	VMOVDQA Y12, Y6
	VMOVDQA Y12, Y7
	MOVQ taps_base+48(FP), BX
	MOVQ taps_len+56(FP), DX

pair:
	MOVL Tap_A(BX), R8
	MOVL Tap_B(BX), R9
	MOVL (Tap__size+Tap_A)(BX), R10
	MOVL (Tap__size+Tap_B)(BX), R11
	VPBROADCASTD Tap_Weight(BX), Y8
	VPBROADCASTD (Tap__size+Tap_Weight-2)(BX), Y9
	VPBLENDW $0xaa, Y9, Y8, Y8
	TAPS(0, Y0, Y1)
	TAPS(32, Y2, Y3)
	TAPS(64, Y4, Y5)
	TAPS(96, Y6, Y7)
	ADDQ $(2*Tap__size), BX
	SUBQ $2, DX
	JGT  pair

	STORE(0, Y0, Y1)
	STORE(32, Y2, Y3)
	STORE(64, Y4, Y5)
	STORE(96, Y6, Y7)
	ADDQ $128, SI
	ADDQ $128, DI
	SUBQ $64, CX
	JEQ  done
	CMPQ CX, $64
	JGE  block
	LEAQ -128(SI)(CX*2), SI      // the last block overlaps the one before
	LEAQ -128(DI)(CX*2), DI
	MOVQ $64, CX
	JMP  block

done:
	VZEROUPPER
	RET

// NEIGHBOUR widens the range from Y2 to Y1 to take in a difference.
#define NEIGHBOUR(at, lower, upper) \
	VMOVDQU at(upper)(AX*2), Y3 \
	VPSUBW  at(lower)(AX*2), Y3, Y3 \
	VPMAXSW Y3, Y1, Y1 \
	VPMINSW Y3, Y2, Y2

// func peaksAVX2(found []int32, lower, upper []int16, stride int, threshold int16) int
// It looks at 16 squares at a time, and there are at least so many.
TEXT ·peaksAVX2(SB), NOSPLIT, $0-96
	MOVQ found_base+0(FP), DI
	MOVQ found_len+8(FP), SI
	SUBQ $16, SI                 // the start of the last block
	MOVQ lower_base+24(FP), R8
	MOVQ upper_base+48(FP), R9
	MOVQ stride+72(FP), AX
	LEAQ (R8)(AX*2), R10
	LEAQ (R9)(AX*2), R11
	LEAQ (R8)(AX*4), R12
	LEAQ (R9)(AX*4), R13
	MOVWLSX threshold+80(FP), AX
	INCL AX
	VMOVD AX, X4
	VPBROADCASTW X4, Y4
	VPXOR  Y5, Y5, Y5
	VPSUBW Y4, Y5, Y5
	XORQ AX, AX
	MOVL $0x55555555, DX         // a bit for each square that is not yet done

block:
	VMOVDQU 2(R11)(AX*2), Y0
	VPSUBW  2(R10)(AX*2), Y0, Y0
	VMOVDQA Y4, Y1
	VMOVDQA Y5, Y2
	NEIGHBOUR(0, R8, R9)
	NEIGHBOUR(2, R8, R9)
	NEIGHBOUR(4, R8, R9)
	NEIGHBOUR(0, R10, R11)
	NEIGHBOUR(4, R10, R11)
	NEIGHBOUR(0, R12, R13)
	NEIGHBOUR(2, R12, R13)
	NEIGHBOUR(4, R12, R13)
	VPCMPGTW Y0, Y1, Y1
	VPCMPGTW Y2, Y0, Y2
	VPAND    Y1, Y2, Y1          // strictly inside the range, so no peak
	VPMOVMSKB Y1, BX
	NOTL BX
	ANDL DX, BX
	JNE  peak

next:
	ADDQ $16, AX
	CMPQ AX, SI
	JLE  block
	MOVQ AX, CX
	SUBQ SI, CX                  // how far the last block overlaps the one before
	CMPQ CX, $16
	JEQ  done
	ADDL CX, CX
	SHLL CX, DX
	MOVQ SI, AX
	JMP  block

peak:
	BSFL BX, CX
	SHRL $1, CX
	ADDL AX, CX
	MOVL CX, (DI)
	ADDQ $4, DI
	LEAL -1(BX), CX
	ANDL CX, BX
	JNE  peak
	JMP  next

done:
	SUBQ found_base+0(FP), DI
	SHRQ $2, DI
	MOVQ DI, ret+88(FP)
	VZEROUPPER
	RET
