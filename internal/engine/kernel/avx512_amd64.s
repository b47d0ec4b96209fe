//go:build !purego

#include "textflag.h"

// These follow avx2_amd64.s, with a whole row of a block in one register.

#define ACCUMULATE \
	VPMADDWD Z2, Z2, Z2 \
	VPADDQ   Z2, Z0, Z0 \
	VPSRLQ   $32, Z2, Z2 \
	VPADDQ   Z2, Z1, Z1

// BEGIN_ROWS leaves in CX the bytes in a row, and in R10 those before its last register.
// K1 selects the 1 to 32 coordinates of that register.
#define BEGIN_ROWS \
	LEAQ -1(CX), R10 \
	ANDQ $-32, R10 \
	MOVQ CX, R11 \
	SUBQ R10, R11 \
	MOVQ $-1, AX \
	BZHIQ R11, AX, AX \
	KMOVD AX, K1 \
	SHLQ $1, R10 \
	SHLQ $1, CX \
	VMOVDQU16.Z (SI)(R10*1), K1, Z7

#define MEASURE_ROW \
	VPSUBW.Z (DI)(R10*1), Z7, K1, Z0 \
	VPMADDWD Z0, Z0, Z0 \
	VPSRLQ   $32, Z0, Z1 \
	XORQ AX, AX \
	CMPQ AX, R10 \
	JEQ  total \
whole: \
	VMOVDQU64 (SI)(AX*1), Z2 \
	VPSUBW    (DI)(AX*1), Z2, Z2 \
	ACCUMULATE \
	ADDQ $64, AX \
	CMPQ AX, R10 \
	JLT  whole \
total: \
	VPADDQ Z1, Z0, Z0 \
	VPSLLQ $32, Z1, Z1 \
	VPSUBQ Z1, Z0, Z0 \
	VEXTRACTI64X4 $1, Z0, Y1 \
	VPADDQ Y1, Y0, Y0 \
	VEXTRACTI128 $1, Y0, X1 \
	VPADDQ  X1, X0, X0 \
	VPSHUFD $0x4e, X0, X1 \
	VPADDQ  X1, X0, X0

// func distancesAVX512(query []uint16, rows []byte, picks []uint8, squares []uint64)
TEXT ·distancesAVX512(SB), NOSPLIT, $0-96
	MOVQ query_base+0(FP), SI
	MOVQ query_len+8(FP), CX
	MOVQ rows_base+24(FP), BX
	MOVQ picks_base+48(FP), R8
	MOVQ picks_len+56(FP), R9
	MOVQ squares_base+72(FP), DX
	BEGIN_ROWS

pick:
	MOVBLZX (R8), DI
	IMULQ   CX, DI
	ADDQ    BX, DI
	MEASURE_ROW
	VMOVQ X0, (DX)
	INCQ R8
	ADDQ $8, DX
	DECQ R9
	JNZ  pick
	VZEROUPPER
	RET

// func scanAVX512(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)
TEXT ·scanAVX512(SB), NOSPLIT, $0-72
	MOVQ query_base+0(FP), SI
	MOVQ query_len+8(FP), CX
	MOVQ rows_base+24(FP), DI
	MOVQ rows_len+32(FP), R8
	MOVQ limit+48(FP), R9
	BEGIN_ROWS

row:
	SUBQ CX, R8
	JLT  none
	MEASURE_ROW
	VMOVQ X0, AX
	CMPQ AX, R9
	JLS  found
	ADDQ CX, DI
	JMP  row

found:
	SUBQ rows_base+24(FP), DI
	MOVQ DI, offset+56(FP)
	MOVQ AX, squared+64(FP)
	VZEROUPPER
	RET

none:
	MOVQ $-1, offset+56(FP)
	MOVQ $0, squared+64(FP)
	VZEROUPPER
	RET

#define BEGIN_BLOCK \
	VPXORD Z0, Z0, Z0 \
	SHRQ   $1, CX

#define ADD_SQUARES(other) \
	VPSUBSW  other, Z2, Z3 \
	VPMADDWD Z3, Z3, Z3 \
	VPADDD   Z3, Z0, Z0

#define END_BLOCK \
	VMOVDQU32 Z0, (DX) \
	VPBROADCASTD AX, Z2 \
	VPCMPUD $2, Z2, Z0, K1 \
	KMOVW K1, AX \
	VZEROUPPER

// func boxesAVX512(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16
TEXT ·boxesAVX512(SB), NOSPLIT, $0-66
	MOVQ point_base+0(FP), SI
	MOVQ point_len+8(FP), CX
	MOVQ block_base+24(FP), DI
	MOVL limit+48(FP), AX
	MOVQ squares+56(FP), DX
	BEGIN_BLOCK
	JZ done

pair:
	VPBROADCASTD (SI), Z2
	VPMAXSW (DI), Z2, Z4
	VPMINSW 64(DI), Z4, Z4
	ADD_SQUARES(Z4)
	ADDQ $4, SI
	ADDQ $128, DI
	DECQ CX
	JNZ  pair

done:
	END_BLOCK
	MOVW AX, ret+64(FP)
	RET
