//go:build !purego

#include "textflag.h"

// Instructions that Go's assembler lacks. They take the numbers of vector
// registers, in Go's order: the destination comes last.
#define ENCODE(opcode, m, n, d) WORD $(opcode | (m)<<16 | (n)<<5 | (d))
#define SQSUB(m, n, d)  ENCODE(0x4e602c00, m, n, d) // sqsub  vd.8h, vn.8h, vm.8h
#define SMAX(m, n, d)   ENCODE(0x4e606400, m, n, d) // smax   vd.8h, vn.8h, vm.8h
#define SMIN(m, n, d)   ENCODE(0x4e606c00, m, n, d) // smin   vd.8h, vn.8h, vm.8h
#define SMULL(m, n, d)  ENCODE(0x0e60c000, m, n, d) // smull  vd.4s, vn.4h, vm.4h
#define SMLAL(m, n, d)  ENCODE(0x0e608000, m, n, d) // smlal  vd.4s, vn.4h, vm.4h
#define SMLAL2(m, n, d) ENCODE(0x4e608000, m, n, d) // smlal2 vd.4s, vn.8h, vm.8h
#define UADALP(n, d)    ENCODE(0x6ea06800, 0, n, d) // uadalp vd.2d, vn.4s

// 32 zero bytes, then 32 of ones. A load at offset n keeps the last n bytes.
DATA tailMask<>+32(SB)/8, $-1
DATA tailMask<>+40(SB)/8, $-1
DATA tailMask<>+48(SB)/8, $-1
DATA tailMask<>+56(SB)/8, $-1
GLOBL tailMask<>(SB), RODATA|NOPTR, $64

// ACCUMULATE adds the squares of the 16 differences in V2 and V3 to the 64-bit
// sums in V0 and V1. A pair of squares can reach 2^31, and so widens as unsigned.
#define ACCUMULATE \
	SMULL(2, 2, 4); \
	SMULL(3, 3, 5); \
	SMLAL2(2, 2, 4); \
	SMLAL2(3, 3, 5); \
	UADALP(4, 0); \
	UADALP(5, 1)

// func scanNEON(query []uint16, rows []byte, limit uint64) (offset int, squared uint64)
// The query has at least 16 coordinates, so that a last, overlapping load fits.
TEXT ·scanNEON(SB), NOSPLIT, $0-72
	MOVD query_base+0(FP), R0
	MOVD query_len+8(FP), R1
	MOVD rows_base+24(FP), R2
	MOVD rows_len+32(FP), R3
	MOVD limit+48(FP), R4
	LSL  $1, R1                  // bytes in a row
	AND  $31, R1, R5             // bytes left over after its whole register pairs
	SUB  $32, R1, R6             // where the overlapping load starts
	MOVD $tailMask<>(SB), R7
	ADD  R5, R7
	VLD1 (R7), [V16.B16, V17.B16]
	ADD  R6, R0, R7
	VLD1 (R7), [V18.H8, V19.H8]

row:
	SUBS R1, R3
	BLT  none
	VEOR V0.B16, V0.B16, V0.B16
	VEOR V1.B16, V1.B16, V1.B16
	MOVD R0, R7
	MOVD R2, R8
	LSR  $5, R1, R9

whole:
	VLD1.P 32(R7), [V2.H8, V3.H8]
	VLD1.P 32(R8), [V4.H8, V5.H8]
	VSUB   V4.H8, V2.H8, V2.H8
	VSUB   V5.H8, V3.H8, V3.H8
	ACCUMULATE
	SUB  $1, R9
	CBNZ R9, whole
	CBZ  R5, total
	ADD  R6, R2, R8
	VLD1 (R8), [V4.H8, V5.H8]
	VSUB V4.H8, V18.H8, V2.H8
	VSUB V5.H8, V19.H8, V3.H8
	VAND V16.B16, V2.B16, V2.B16
	VAND V17.B16, V3.B16, V3.B16
	ACCUMULATE

total:
	VADD  V1.D2, V0.D2, V0.D2
	VADDP V0.D2, V0.D2, V0.D2
	VMOV  V0.D[0], R7
	CMP   R4, R7
	BLS   found
	ADD   R1, R2
	B     row

found:
	MOVD rows_base+24(FP), R8
	SUB  R8, R2
	MOVD R2, offset+56(FP)
	MOVD R7, squared+64(FP)
	RET

none:
	MOVD $-1, R2
	MOVD R2, offset+56(FP)
	MOVD ZR, squared+64(FP)
	RET

// Bit i, as the i-th of 16 32-bit words.
DATA laneBits<>+0(SB)/8, $0x0000000200000001
DATA laneBits<>+8(SB)/8, $0x0000000800000004
DATA laneBits<>+16(SB)/8, $0x0000002000000010
DATA laneBits<>+24(SB)/8, $0x0000008000000040
DATA laneBits<>+32(SB)/8, $0x0000020000000100
DATA laneBits<>+40(SB)/8, $0x0000080000000400
DATA laneBits<>+48(SB)/8, $0x0000200000001000
DATA laneBits<>+56(SB)/8, $0x0000800000004000
GLOBL laneBits<>(SB), RODATA|NOPTR, $64

// BEGIN_BLOCK clears the sums V0 to V3, and turns R1 into a count of pairs.
#define BEGIN_BLOCK \
	VEOR V0.B16, V0.B16, V0.B16; \
	VEOR V1.B16, V1.B16, V1.B16; \
	VEOR V2.B16, V2.B16, V2.B16; \
	VEOR V3.B16, V3.B16, V3.B16; \
	LSR  $1, R1

// LOAD_PAIR fills V16 with the point's next x and V17 with its y. It splits the
// block's next row into V4 and V5, the x and y of eight lanes, and V6 and V7.
#define LOAD_PAIR \
	VLD2R.P 4(R0), [V16.H8, V17.H8]; \
	VLD2.P  32(R2), [V4.H8, V5.H8]; \
	VLD2.P  32(R2), [V6.H8, V7.H8]

// ADD_PRODUCTS adds the eight products of a and b to two registers of sums.
#define ADD_PRODUCTS(a, b, low, high) \
	SMLAL(a, b, low); \
	SMLAL2(a, b, high)

// ADD_SQUARES adds the squared differences between the pair and V4 to V7.
#define ADD_SQUARES \
	SQSUB(4, 16, 4); \
	SQSUB(5, 17, 5); \
	SQSUB(6, 16, 6); \
	SQSUB(7, 17, 7); \
	ADD_PRODUCTS(4, 4, 0, 1); \
	ADD_PRODUCTS(6, 6, 2, 3); \
	ADD_PRODUCTS(5, 5, 0, 1); \
	ADD_PRODUCTS(7, 7, 2, 3)

// CLAMP replaces low with the nearest value to x that lies from low to high.
#define CLAMP(x, low, high) \
	SMAX(x, low, low); \
	SMIN(high, low, low)

// KEEP_BITS clears the bits of the lanes whose sums exceed the limit in V16.
#define KEEP_BITS(sums, bits) \
	VUMIN sums.S4, V16.S4, V17.S4; \
	VCMEQ sums.S4, V17.S4, V17.S4; \
	VAND  V17.B16, bits.B16, bits.B16

// END_BLOCK stores the sums at R4, and sets a bit of R3 for each that is at most R3.
#define END_BLOCK \
	VST1  [V0.S4, V1.S4, V2.S4, V3.S4], (R4); \
	VDUP  R3, V16.S4; \
	MOVD  $laneBits<>(SB), R3; \
	VLD1  (R3), [V4.S4, V5.S4, V6.S4, V7.S4]; \
	KEEP_BITS(V0, V4); \
	KEEP_BITS(V1, V5); \
	KEEP_BITS(V2, V6); \
	KEEP_BITS(V3, V7); \
	VORR  V5.B16, V4.B16, V4.B16; \
	VORR  V7.B16, V6.B16, V6.B16; \
	VORR  V6.B16, V4.B16, V4.B16; \
	VADDV V4.S4, V4; \
	VMOV  V4.S[0], R3

// func points(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16
TEXT ·points(SB), NOSPLIT, $0-66
	MOVD  point_base+0(FP), R0
	MOVD  point_len+8(FP), R1
	MOVD  block_base+24(FP), R2
	MOVWU limit+48(FP), R3
	MOVD  squares+56(FP), R4
	BEGIN_BLOCK
	CBZ R1, done

pair:
	LOAD_PAIR
	ADD_SQUARES
	SUB  $1, R1
	CBNZ R1, pair

done:
	END_BLOCK
	MOVH R3, ret+64(FP)
	RET

// func boxes(point []int16, block []byte, limit uint32, squares *[Lanes]uint32) uint16
TEXT ·boxes(SB), NOSPLIT, $0-66
	MOVD  point_base+0(FP), R0
	MOVD  point_len+8(FP), R1
	MOVD  block_base+24(FP), R2
	MOVWU limit+48(FP), R3
	MOVD  squares+56(FP), R4
	BEGIN_BLOCK
	CBZ R1, done

pair:
	LOAD_PAIR
	VLD2.P 32(R2), [V20.H8, V21.H8] // the upper corners
	VLD2.P 32(R2), [V22.H8, V23.H8]
	CLAMP(16, 4, 20)
	CLAMP(17, 5, 21)
	CLAMP(16, 6, 22)
	CLAMP(17, 7, 23)
	ADD_SQUARES
	SUB  $1, R1
	CBNZ R1, pair

done:
	END_BLOCK
	MOVH R3, ret+64(FP)
	RET

// func project(point []int16, block []byte, dots *[Lanes]int32)
TEXT ·project(SB), NOSPLIT, $0-56
	MOVD point_base+0(FP), R0
	MOVD point_len+8(FP), R1
	MOVD block_base+24(FP), R2
	MOVD dots+48(FP), R4
	BEGIN_BLOCK
	CBZ R1, done

pair:
	LOAD_PAIR
	ADD_PRODUCTS(16, 4, 0, 1)
	ADD_PRODUCTS(16, 6, 2, 3)
	ADD_PRODUCTS(17, 5, 0, 1)
	ADD_PRODUCTS(17, 7, 2, 3)
	SUB  $1, R1
	CBNZ R1, pair

done:
	VST1 [V0.S4, V1.S4, V2.S4, V3.S4], (R4)
	RET

// func prefetch(data []byte)
TEXT ·prefetch(SB), NOSPLIT, $0-24
	MOVD data_base+0(FP), R0
	MOVD data_len+8(FP), R1
	ADD  R0, R1
	AND  $-64, R0

line:
	PRFM (R0), PLDL1KEEP
	ADD  $64, R0
	CMP  R1, R0
	BLO  line
	RET

#define SABD(m, n, d)     ENCODE(0x4e207400, m, n, d) // sabd   vd.16b, vn.16b, vm.16b
#define UMULL(m, n, d)    ENCODE(0x2e20c000, m, n, d) // umull  vd.8h, vn.8b, vm.8b
#define UMULL2(m, n, d)   ENCODE(0x6e20c000, m, n, d) // umull2 vd.8h, vn.16b, vm.16b
#define UADALP_HALF(n, d) ENCODE(0x6e606800, 0, n, d) // uadalp vd.4s, vn.8h

// ADD_CODES adds the capped squares of the differences between V16 and four lanes'
// coordinates to those lanes' sums. It takes register n both by number and by name.
#define ADD_CODES(n, vector, sums) \
	SABD(16, n, n); \
	VUMIN V18.B16, vector.B16, vector.B16; \
	UMULL(n, n, 20); \
	UMULL2(n, n, 21); \
	VADDP V21.H8, V20.H8, V20.H8; \
	UADALP_HALF(20, sums)

// func codesNEON(code *Code, blocks []byte, chosen uint16, limit uint32, results *Results)
TEXT ·codesNEON(SB), NOSPLIT, $0-48
	MOVD  code+0(FP), R8
	MOVD  blocks_base+8(FP), R9
	MOVHU chosen+32(FP), R10
	MOVD  results+40(FP), R11
	VMOVI $127, V18.B16
	MOVD  $0x7fff, R3
	VDUP  R3, V19.S4

block:
	RBIT R10, R12
	CLZ  R12, R12                // the next chosen block
	ADD  R12<<9, R9, R2
	ADD  R12<<6, R11, R4
	MOVD R8, R0
	MOVD $16, R1                 // which BEGIN_BLOCK halves to the count of rows
	BEGIN_BLOCK

row:
	VLD1R.P 4(R0), [V16.S4]
	VLD1.P  64(R2), [V4.B16, V5.B16, V6.B16, V7.B16]
	ADD_CODES(4, V4, 0)
	ADD_CODES(5, V5, 1)
	ADD_CODES(6, V6, 2)
	ADD_CODES(7, V7, 3)
	SUB  $1, R1
	CBNZ R1, row

	VUMIN V19.S4, V0.S4, V0.S4
	VUMIN V19.S4, V1.S4, V1.S4
	VUMIN V19.S4, V2.S4, V2.S4
	VUMIN V19.S4, V3.S4, V3.S4
	MOVWU limit+36(FP), R3
	END_BLOCK
	ADD  R12<<1, R11, R4
	MOVH R3, 1024(R4)            // Results.Near
	SUB  $1, R10, R12
	ANDS R12, R10
	BNE  block
	RET

// func codeDistance(code *Code, stored *[CodeBytes]byte) uint32
TEXT ·codeDistance(SB), NOSPLIT, $0-20
	MOVD   code+0(FP), R0
	MOVD   stored+8(FP), R2
	VMOVI  $127, V18.B16
	VEOR   V0.B16, V0.B16, V0.B16
	VLD1   (R2), [V4.B16, V5.B16]
	VLD1.P 16(R0), [V16.B16]
	ADD_CODES(4, V4, 0)
	VLD1   (R0), [V16.B16]
	ADD_CODES(5, V5, 0)
	VADDV  V0.S4, V0
	VMOV   V0.S[0], R3
	MOVD   $0x7fff, R4
	CMP    R4, R3
	CSEL   HI, R4, R3, R3
	MOVW   R3, ret+16(FP)
	RET
