//go:build !purego

#include "textflag.h"

#define NEAR 1024 // the offset of CodeResults.Near

#define LOAD_ARGUMENTS \
	MOVQ    code+0(FP), SI \
	MOVQ    blocks_base+8(FP), DI \
	MOVWLZX chosen+32(FP), CX \
	MOVL    limit+36(FP), AX \
	MOVQ    results+40(FP), DX

// NEXT_BLOCK puts the next chosen block's number in BX, its address in R8, and the
// offset of its distances in R9.
#define NEXT_BLOCK \
	BSFL CX, BX \
	MOVQ BX, R9 \
	SHLQ $6, R9 \
	LEAQ (DI)(R9*8), R8

// MORE_BLOCKS drops that block from CX, and leaves the zero flag set if it was the last.
#define MORE_BLOCKS \
	LEAL -1(CX), BX \
	ANDL BX, CX

#define BROADCAST(value, x, vector) \
	MOVL         value, BX \
	VMOVD        BX, x \
	VPBROADCASTD x, vector

#define BROADCAST_CODE(a, b, c, d, e, f, g, h) \
	VPBROADCASTD (SI), a \
	VPBROADCASTD 4(SI), b \
	VPBROADCASTD 8(SI), c \
	VPBROADCASTD 12(SI), d \
	VPBROADCASTD 16(SI), e \
	VPBROADCASTD 20(SI), f \
	VPBROADCASTD 24(SI), g \
	VPBROADCASTD 28(SI), h

// DIFFERENCES leaves absolute differences of at most 127 in d. The multiply-adds take
// one factor as signed, which 128 would not survive.
#define DIFFERENCES(stored, own, cap, d) \
	VPSUBSB stored, own, d \
	VPABSB  d, d \
	VPMINUB cap, d, d

// ADD_ROW adds to 16-bit sums, two for each lane. They saturate at the cap of the whole.
#define ADD_ROW(stored, own, cap, d, sums) \
	DIFFERENCES(stored, own, cap, d) \
	VPMADDUBSW d, d, d \
	VPADDSW    d, sums, sums

#define BEGIN_512 \
	LOAD_ARGUMENTS \
	BROADCAST_CODE(Z8, Z9, Z10, Z11, Z12, Z13, Z14, Z7) \
	BROADCAST($0x7f7f7f7f, X3, Z3) \
	BROADCAST($0x00010001, X4, Z4) \
	BROADCAST($0x7fff, X5, Z5) \
	BROADCAST(AX, X6, Z6)

// END_BLOCK_512 caps and stores the 32-bit sums in Z0.
#define END_BLOCK_512 \
	VPMINUD   Z5, Z0, Z0 \
	VMOVDQU32 Z0, (DX)(R9*1) \
	VPCMPUD   $2, Z6, Z0, K1 \
	KMOVW     K1, NEAR(DX)(BX*2) \
	MORE_BLOCKS

// func codesAVX512(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)
TEXT ·codesAVX512(SB), NOSPLIT, $0-48
	BEGIN_512

block:
	NEXT_BLOCK
	VPXORD Z0, Z0, Z0
	ADD_ROW((R8), Z8, Z3, Z2, Z0)
	ADD_ROW(64(R8), Z9, Z3, Z2, Z0)
	ADD_ROW(128(R8), Z10, Z3, Z2, Z0)
	ADD_ROW(192(R8), Z11, Z3, Z2, Z0)
	ADD_ROW(256(R8), Z12, Z3, Z2, Z0)
	ADD_ROW(320(R8), Z13, Z3, Z2, Z0)
	ADD_ROW(384(R8), Z14, Z3, Z2, Z0)
	ADD_ROW(448(R8), Z7, Z3, Z2, Z0)
	VPMADDWD Z4, Z0, Z0
	END_BLOCK_512
	JNZ block
	VZEROUPPER
	RET

// ADD_ROW_VNNI adds a lane's four squares to its 32-bit sum in one step.
#define ADD_ROW_VNNI(stored, own, sums) \
	DIFFERENCES(stored, own, Z3, Z2) \
	VPDPBUSD Z2, Z2, sums

// func codesVNNI(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)
TEXT ·codesVNNI(SB), NOSPLIT, $0-48
	BEGIN_512

block:
	NEXT_BLOCK
	VPXORD Z0, Z0, Z0
	VPXORD Z1, Z1, Z1
	ADD_ROW_VNNI((R8), Z8, Z0)
	ADD_ROW_VNNI(64(R8), Z9, Z1)
	ADD_ROW_VNNI(128(R8), Z10, Z0)
	ADD_ROW_VNNI(192(R8), Z11, Z1)
	ADD_ROW_VNNI(256(R8), Z12, Z0)
	ADD_ROW_VNNI(320(R8), Z13, Z1)
	ADD_ROW_VNNI(384(R8), Z14, Z0)
	ADD_ROW_VNNI(448(R8), Z7, Z1)
	VPADDD Z1, Z0, Z0
	END_BLOCK_512
	JNZ block
	VZEROUPPER
	RET

// ADD_HALVES is ADD_ROW for the two halves of a row, into Y0 and Y1.
#define ADD_HALVES(low, high, own) \
	ADD_ROW(low, own, Y3, Y2, Y0) \
	ADD_ROW(high, own, Y3, Y2, Y1)

// END_HALF caps and stores eight lanes' sums, and gives a bit for each that is at most Y6.
#define END_HALF(sums, place, bits) \
	VPMADDWD  Y4, sums, sums \
	VPMINUD   Y5, sums, sums \
	VMOVDQU   sums, place \
	VPMINUD   Y6, sums, Y2 \
	VPCMPEQD  Y2, sums, Y2 \
	VMOVMSKPS Y2, bits

// func codesAVX2(code *Code, blocks []byte, chosen uint16, limit uint32, results *CodeResults)
TEXT ·codesAVX2(SB), NOSPLIT, $0-48
	LOAD_ARGUMENTS
	BROADCAST_CODE(Y8, Y9, Y10, Y11, Y12, Y13, Y14, Y7)
	BROADCAST($0x7f7f7f7f, X3, Y3)
	BROADCAST($0x00010001, X4, Y4)
	BROADCAST($0x7fff, X5, Y5)
	BROADCAST(AX, X6, Y6)

block:
	NEXT_BLOCK
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	ADD_HALVES((R8), 32(R8), Y8)
	ADD_HALVES(64(R8), 96(R8), Y9)
	ADD_HALVES(128(R8), 160(R8), Y10)
	ADD_HALVES(192(R8), 224(R8), Y11)
	ADD_HALVES(256(R8), 288(R8), Y12)
	ADD_HALVES(320(R8), 352(R8), Y13)
	ADD_HALVES(384(R8), 416(R8), Y14)
	ADD_HALVES(448(R8), 480(R8), Y7)
	END_HALF(Y0, (DX)(R9*1), AX)
	END_HALF(Y1, 32(DX)(R9*1), R10)
	SHLL $8, R10
	ORL  R10, AX
	MOVW AX, NEAR(DX)(BX*2)
	MORE_BLOCKS
	JNZ block
	VZEROUPPER
	RET

// func codeDistanceAVX2(code *Code, stored *[CodeBytes]byte) uint32
TEXT ·codeDistanceAVX2(SB), NOSPLIT, $0-20
	MOVQ code+0(FP), SI
	MOVQ stored+8(FP), DI
	BROADCAST($0x7f7f7f7f, X3, Y3)
	BROADCAST($0x00010001, X4, Y4)
	VMOVDQU (SI), Y0
	DIFFERENCES((DI), Y0, Y3, Y0)
	VPMADDUBSW   Y0, Y0, Y0
	VPMADDWD     Y4, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPADDD  X1, X0, X0
	VPSHUFD $0x4e, X0, X1
	VPADDD  X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPADDD  X1, X0, X0
	VMOVD   X0, AX
	MOVL    $0x7fff, BX
	CMPL    AX, BX
	CMOVLHI BX, AX
	MOVL    AX, ret+16(FP)
	VZEROUPPER
	RET
