//go:build !purego

#include "textflag.h"

// 32 zero bytes, then 32 of ones. A load at offset n keeps the last n bytes.
DATA tailMask<>+32(SB)/8, $-1
DATA tailMask<>+40(SB)/8, $-1
DATA tailMask<>+48(SB)/8, $-1
DATA tailMask<>+56(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $64

// ACCUMULATE adds the squares of the 16 differences in Y2. A pair of squares
// can reach 2^31, so 32-bit sums would overflow. Y0 sums the pairs two at a
// time, as 64-bit words, and Y1 the upper pair of each word alone.
#define ACCUMULATE \
	VPMADDWD Y2, Y2, Y2 \
	VPADDQ   Y2, Y0, Y0 \
	VPSRLQ   $32, Y2, Y2 \
	VPADDQ   Y2, Y1, Y1

// func scanAVX2(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)
// The query has at least 16 coordinates, so that a last, overlapping load fits.
TEXT ·scanAVX2(SB), NOSPLIT, $0-72
	MOVQ query_base+0(FP), SI
	MOVQ query_len+8(FP), CX
	MOVQ rows_base+24(FP), DI
	MOVQ rows_len+32(FP), R8
	MOVQ limit+48(FP), R9
	SHLQ $1, CX                  // bytes in a row
	MOVQ CX, R10
	ANDQ $-32, R10               // bytes in its whole registers
	MOVQ CX, R11
	ANDQ $31, R11                // bytes left over
	LEAQ tailMask<>(SB), AX
	VMOVDQU (AX)(R11*1), Y6
	VMOVDQU -32(SI)(CX*1), Y7

row:
	SUBQ CX, R8
	JLT  none
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	XORQ AX, AX

whole:
	VMOVDQU (SI)(AX*1), Y2
	VPSUBW  (DI)(AX*1), Y2, Y2
	ACCUMULATE
	ADDQ $32, AX
	CMPQ AX, R10
	JLT  whole
	TESTQ R11, R11
	JZ   total
	VPSUBW -32(DI)(CX*1), Y7, Y2
	VPAND  Y6, Y2, Y2
	ACCUMULATE

total:
	VPADDQ Y1, Y0, Y0
	VPSLLQ $32, Y1, Y1
	VPSUBQ Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPADDQ  X1, X0, X0
	VPSHUFD $0x4e, X0, X1
	VPADDQ  X1, X0, X0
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

// BEGIN_BLOCK clears the sums Y0 and Y1, and turns CX into a count of pairs.
#define BEGIN_BLOCK \
	VPXOR Y0, Y0, Y0 \
	VPXOR Y1, Y1, Y1 \
	SHRQ  $1, CX

// ADD_SQUARES adds the squared differences from the pair in Y2 to sum.
#define ADD_SQUARES(other, sum) \
	VPSUBSW  other, Y2, Y3 \
	VPMADDWD Y3, Y3, Y3 \
	VPADDD   Y3, sum, sum

// END_BLOCK stores the sums at DX, and sets a bit of AX for each that is at most AX.
#define END_BLOCK \
	VMOVDQU Y0, (DX) \
	VMOVDQU Y1, 32(DX) \
	VMOVD   AX, X2 \
	VPBROADCASTD X2, Y2 \
	VPMINUD  Y0, Y2, Y3 \
	VPCMPEQD Y0, Y3, Y0 \
	VPMINUD  Y1, Y2, Y3 \
	VPCMPEQD Y1, Y3, Y1 \
	VMOVMSKPS Y0, AX \
	VMOVMSKPS Y1, BX \
	SHLL $8, BX \
	ORL  BX, AX \
	VZEROUPPER

// func pointsAVX2(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16
TEXT ·pointsAVX2(SB), NOSPLIT, $0-66
	MOVQ point_base+0(FP), SI
	MOVQ point_len+8(FP), CX
	MOVQ block_base+24(FP), DI
	MOVL limit+48(FP), AX
	MOVQ squares+56(FP), DX
	BEGIN_BLOCK
	JZ done

pair:
	VPBROADCASTD (SI), Y2
	ADD_SQUARES((DI), Y0)
	ADD_SQUARES(32(DI), Y1)
	ADDQ $4, SI
	ADDQ $64, DI
	DECQ CX
	JNZ  pair

done:
	END_BLOCK
	MOVW AX, ret+64(FP)
	RET

// func boxesAVX2(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16
TEXT ·boxesAVX2(SB), NOSPLIT, $0-66
	MOVQ point_base+0(FP), SI
	MOVQ point_len+8(FP), CX
	MOVQ block_base+24(FP), DI
	MOVL limit+48(FP), AX
	MOVQ squares+56(FP), DX
	BEGIN_BLOCK
	JZ done

pair:
	VPBROADCASTD (SI), Y2
	VPMAXSW (DI), Y2, Y4         // the nearest point of each box
	VPMINSW 64(DI), Y4, Y4
	VPMAXSW 32(DI), Y2, Y5
	VPMINSW 96(DI), Y5, Y5
	ADD_SQUARES(Y4, Y0)
	ADD_SQUARES(Y5, Y1)
	ADDQ $4, SI
	ADDQ $128, DI
	DECQ CX
	JNZ  pair

done:
	END_BLOCK
	MOVW AX, ret+64(FP)
	RET

// func projectAVX2(point []int16, block []byte, dots *[Lanes]int32)
TEXT ·projectAVX2(SB), NOSPLIT, $0-56
	MOVQ point_base+0(FP), SI
	MOVQ point_len+8(FP), CX
	MOVQ block_base+24(FP), DI
	MOVQ dots+48(FP), DX
	BEGIN_BLOCK
	JZ done

pair:
	VPBROADCASTD (SI), Y2
	VPMADDWD (DI), Y2, Y3
	VPMADDWD 32(DI), Y2, Y4
	VPADDD Y3, Y0, Y0
	VPADDD Y4, Y1, Y1
	ADDQ $4, SI
	ADDQ $64, DI
	DECQ CX
	JNZ  pair

done:
	VMOVDQU Y0, (DX)
	VMOVDQU Y1, 32(DX)
	VZEROUPPER
	RET

// func prefetch(data []byte)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	ADDQ SI, CX
	ANDQ $-64, SI

line:
	PREFETCHT0 (SI)
	ADDQ $64, SI
	CMPQ SI, CX
	JCS  line
	RET
