//go:build !purego

#include "go_asm.h"
#include "textflag.h"

// These macros serve both widths of register. SI is the Line, and DI the block.

// ADD_END adds to sum the squared differences between a pair of an end and row.
#define ADD_END(pair, row, sum, scratch) \
	VPBROADCASTD pair(SI), scratch \
	VPSUBSW  row, scratch, scratch \
	VPMADDWD scratch, scratch, scratch \
	VPADDD   scratch, sum, sum

#define ADD_ROW(i, first, last, row, scratch) \
	VMOVUPS (64*i)(DI), row \
	ADD_END((Line_From+4*i), row, first, scratch) \
	ADD_END((Line_To+4*i), row, last, scratch)

// MEASURE leaves in first the squared distances from the line. It needs first and last
// to be zero.
#define MEASURE(first, last, share, scratch) \
	ADD_ROW(0, first, last, share, scratch) \
	ADD_ROW(1, first, last, share, scratch) \
	ADD_ROW(2, first, last, share, scratch) \
	ADD_ROW(3, first, last, share, scratch) \
	ADD_ROW(4, first, last, share, scratch) \
	ADD_ROW(5, first, last, share, scratch) \
	ADD_ROW(6, first, last, share, scratch) \
	ADD_ROW(7, first, last, share, scratch) \
	VPSUBD       last, first, last \
	VPBROADCASTD Line_squared(SI), scratch \
	VPADDD       scratch, last, last \
	VCVTDQ2PS    last, last \
	VCVTDQ2PS    first, first \
	VBROADCASTSS Line_halfInverse(SI), share \
	VMULPS       last, share, share \
	VPSUBD       scratch, scratch, scratch \
	VMAXPS       scratch, share, share \
	VBROADCASTSS one<>(SB), scratch \
	VMINPS       scratch, share, share \
	VBROADCASTSS Line_whole(SI), scratch \
	VMULPS       share, scratch, scratch \
	VSUBPS       scratch, last, last \
	VMULPS       share, last, last \
	VSUBPS       last, first, first

DATA one<>(SB)/4, $0x3f800000
GLOBL one<>(SB), RODATA|NOPTR, $4

#define AT_MOST $2

// func linePointsAVX512(l *Line, block *[512]byte, limit float32, squares *[Lanes]float32) uint16
TEXT ·linePointsAVX512(SB), NOSPLIT, $0-34
	MOVQ l+0(FP), SI
	MOVQ block+8(FP), DI
	MOVQ squares+24(FP), DX
	VPXOR X0, X0, X0
	VPXOR X1, X1, X1
	MEASURE(Z0, Z1, Z2, Z3)
	VMOVUPS Z0, (DX)
	VBROADCASTSS limit+16(FP), Z4
	VCMPPS AT_MOST, Z4, Z0, K1
	KMOVW K1, AX
	MOVW AX, ret+32(FP)
	VZEROUPPER
	RET

// HALF measures eight lanes, and sets their bits in mask.
#define HALF(mask) \
	VPXOR X0, X0, X0 \
	VPXOR X1, X1, X1 \
	MEASURE(Y0, Y1, Y2, Y3) \
	VMOVUPS Y0, (DX) \
	VCMPPS AT_MOST, Y4, Y0, Y0 \
	VMOVMSKPS Y0, mask

// func linePointsAVX2(l *Line, block *[512]byte, limit float32, squares *[Lanes]float32) uint16
TEXT ·linePointsAVX2(SB), NOSPLIT, $0-34
	MOVQ l+0(FP), SI
	MOVQ block+8(FP), DI
	MOVQ squares+24(FP), DX
	VBROADCASTSS limit+16(FP), Y4
	HALF(AX)
	ADDQ $32, DI
	ADDQ $32, DX
	HALF(BX)
	SHLL $8, BX
	ORL  BX, AX
	MOVW AX, ret+32(FP)
	VZEROUPPER
	RET
