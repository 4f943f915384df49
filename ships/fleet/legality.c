/* Whether boards are legal fleets. legality.py explains the test. */

#include <string.h>

#include "kernels.h"

#define H8 ((Board)1 << (CELLS - 1))

/* Defines `name(board)`, which is zero for a legal fleet. The same operators serve for one
 * board and for a vector of them. There must be just one run of four: taking 1 from that set
 * leaves one of its bits if it has several, and sets H8, where no run starts, if it has none. */
#define DEFINE_FAULTS(name, Boards, count)                                           \
    INLINE Boards name(Boards board) {                                               \
        Boards right = board >> 1 & NOT_COLUMN_H, below = board >> SIDE;             \
        Boards diagonals = (board & right >> SIDE) | (right & below);                \
        Boards across2 = board & right, down2 = board & below;                       \
        Boards across3 = across2 & across2 >> 1, down3 = down2 & down2 >> SIDE;      \
        Boards fours = (across3 & across3 >> 1) | (down3 & down3 >> SIDE);           \
        return diagonals | (count(board) ^ 18) | (count(across2 | down2) ^ 11) |     \
               (count(across3 | down3) ^ 4) | ((fours - 1) & (fours | H8));          \
    }

DEFINE_FAULTS(faults, Board, (Board)count_cells)

bool is_valid_fleet_scalar(Board board) { return !faults(board); }

void check_fleets_scalar(const char *boards, size_t count, char *verdicts) {
    for (size_t i = 0; i < count; i++) {
        Board board;
        memcpy(&board, boards + i * sizeof board, sizeof board);
        verdicts[i] = !faults(board);
    }
}

#ifdef __x86_64__
#include <immintrin.h>

typedef Board Four __attribute__((vector_size(32)));
typedef Board Eight __attribute__((vector_size(64)));

AVX2 bool is_valid_fleet_popcnt(Board board) { return !faults(board); }

/* AVX2 cannot count bits, so look each half byte up in a table. With 4 + count for the low half
 * and 4 - count for the high one, a sum of differences adds them all. */
AVX2 INLINE Four count_four(Four boards) {
    const Board low_halves = 0x0F0F0F0F0F0F0F0F;
    __m256i table =
        _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
    __m256i above = _mm256_add_epi8(_mm256_set1_epi8(4), table);
    __m256i below = _mm256_sub_epi8(_mm256_set1_epi8(4), table);
    __m256i low = _mm256_shuffle_epi8(above, (__m256i)(boards & low_halves));
    __m256i high = _mm256_shuffle_epi8(below, (__m256i)(boards >> 4 & low_halves));
    return (Four)_mm256_sad_epu8(low, high);
}

AVX512 INLINE Eight count_eight(Eight boards) {
    return (Eight)_mm512_popcnt_epi64((__m512i)boards);
}

AVX2 DEFINE_FAULTS(faults_of_four, Four, count_four)
AVX512 DEFINE_FAULTS(faults_of_eight, Eight, count_eight)

AVX2 void check_fleets_avx2(const char *boards, size_t count, char *verdicts) {
    for (; count >= 4; count -= 4, boards += sizeof(Four), verdicts += 4) {
        Four four;
        memcpy(&four, boards, sizeof four);
        uint32_t legal = (uint32_t)_mm256_movemask_pd((__m256d)(faults_of_four(four) == 0));
        uint32_t one_bit_a_byte = legal * 0x00204081 & 0x01010101;
        memcpy(verdicts, &one_bit_a_byte, 4);
    }
    check_fleets_scalar(boards, count, verdicts);
}

AVX512 void check_fleets_avx512(const char *boards, size_t count, char *verdicts) {
    for (; count >= 8; count -= 8, boards += sizeof(Eight), verdicts += 8) {
        Eight eight;
        memcpy(&eight, boards, sizeof eight);
        __m512i found = (__m512i)faults_of_eight(eight);
        __m128i legal = _mm_maskz_set1_epi8(_mm512_testn_epi64_mask(found, found), 1);
        memcpy(verdicts, &legal, 8);
    }
    check_fleets_scalar(boards, count, verdicts);
}
#endif
