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

// BEGIN_ROWS takes the query at SI and its length in CX. That must be at least 16, so
// that a last, overlapping load fits. It leaves in CX the bytes in a row, and in R10 the
// bytes in its whole registers.
#define BEGIN_ROWS \
	SHLQ $1, CX \
	MOVQ CX, R10 \
	ANDQ $-32, R10 \
	MOVQ CX, R11 \
	ANDQ $31, R11 \
	LEAQ tailMask<>(SB), AX \
	VMOVDQU (AX)(R11*1), Y6 \
	VMOVDQU -32(SI)(CX*1), Y7

// MEASURE_ROW leaves in X0 the distance to the row at DI.
#define MEASURE_ROW \
	VPXOR Y0, Y0, Y0 \
	VPXOR Y1, Y1, Y1 \
	XORQ AX, AX \
whole: \
	VMOVDQU (SI)(AX*1), Y2 \
	VPSUBW  (DI)(AX*1), Y2, Y2 \
	ACCUMULATE \
	ADDQ $32, AX \
	CMPQ AX, R10 \
	JLT  whole \
	TESTQ R11, R11 \
	JZ   total \
	VPSUBW -32(DI)(CX*1), Y7, Y2 \
	VPAND  Y6, Y2, Y2 \
	ACCUMULATE \
total: \
	VPADDQ Y1, Y0, Y0 \
	VPSLLQ $32, Y1, Y1 \
	VPSUBQ Y1, Y0, Y0 \
	VEXTRACTI128 $1, Y0, X1 \
	VPADDQ  X1, X0, X0 \
	VPSHUFD $0x4e, X0, X1 \
	VPADDQ  X1, X0, X0

// func scanAVX2(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)
TEXT ·scanAVX2(SB), NOSPLIT, $0-72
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

// func distancesAVX2(query []uint16, rows []byte, picks []uint8, squares []uint64)
TEXT ·distancesAVX2(SB), NOSPLIT, $0-96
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

// PREFETCH takes the bytes from SI to CX.
#define PREFETCH \
	ANDQ $-64, SI \
line: \
	PREFETCHT0 (SI) \
	ADDQ $64, SI \
	CMPQ SI, CX \
	JCS  line

// func prefetch(data []byte)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVQ data_base+0(FP), SI
	MOVQ data_len+8(FP), CX
	ADDQ SI, CX
	PREFETCH
	RET

// func prefetchRows(rows []byte, size int, picks []uint8)
TEXT ·prefetchRows(SB), NOSPLIT, $0-56
	MOVQ rows_base+0(FP), DI
	MOVQ size+24(FP), DX
	MOVQ picks_base+32(FP), R8
	MOVQ picks_len+40(FP), R9

pick:
	DECQ R9
	JLT  done
	MOVBLZX (R8), SI
	IMULQ   DX, SI
	ADDQ    DI, SI
	LEAQ    (SI)(DX*1), CX
	PREFETCH
	INCQ R8
	JMP  pick

done:
	RET
