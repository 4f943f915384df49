/* The fleet kernels. Each has a Python twin of the same name that gives the same answers. */

#ifndef SHIPS_KERNELS_H
#define SHIPS_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A set of cells: (row, column) is bit 8 * row + column. */
typedef uint64_t Board;

enum { SIDE = 8, CELLS = 64, SHORTEST = 2, LONGEST = 4, FLEET_CELLS = 18 };

#define NOT_COLUMN_A UINT64_C(0xFEFEFEFEFEFEFEFE)
#define NOT_COLUMN_H UINT64_C(0x7F7F7F7F7F7F7F7F)

#define INLINE static inline __attribute__((always_inline))

/* Only functions with these marks use more than the baseline instructions, and only the
 * chosen path calls them. */
#ifdef __x86_64__
#define AVX2 __attribute__((target("popcnt,bmi,avx2")))
#define AVX512 __attribute__((target("popcnt,bmi,avx512f,avx512vl,avx512bw,avx512vpopcntdq")))
#endif

INLINE int count_cells(Board board) { return __builtin_popcountll(board); }
INLINE int first_cell(Board board) { return __builtin_ctzll(board); }
INLINE Board only(int cell) { return (Board)1 << cell; }

INLINE Board with_surroundings(Board board) {
    Board wide = board | (board & NOT_COLUMN_H) << 1 | (board & NOT_COLUMN_A) >> 1;
    return wide | wide << SIDE | wide >> SIDE;
}

/* A ship that starts at A1. `step` is 1 for one that lies across, SIDE for one that lies down. */
INLINE Board ship_shape(int length, int step) {
    return (step == 1 ? 0xF : 0x01010101) & (only(length * step) - 1);
}

/* The cells at which such a ship can start and lie wholly in `room`. */
INLINE Board ship_starts(Board room, int length, int step) {
    Board starts = room;
    while (--length)
        starts = room & starts >> step & (step == 1 ? NOT_COLUMN_H : ~(Board)0);
    return starts;
}

/* legality.c. `boards` need not be aligned. */
typedef bool IsValidFleet(Board board);
typedef void CheckFleets(const char *boards, size_t count, char *verdicts);
IsValidFleet is_valid_fleet_scalar, is_valid_fleet_popcnt;
CheckFleets check_fleets_scalar, check_fleets_avx2, check_fleets_avx512;

/* census.c. Taking one gives NULL if memory is short; free() releases it. */
typedef struct Census Census;
typedef Census *TakeCensus(Board guessed, Board hits);
TakeCensus take_census_scalar, take_census_avx2, take_census_avx512;
uint32_t census_total(const Census *census);
uint32_t census_cell(const Census *census, int cell);
Board census_fleet(const Census *census, uint32_t rank);

/* backtrack.c */
typedef enum { NO_FLEET, FOUND, GAVE_UP } Outcome;
Outcome look_for_fleet(Board guessed, Board hits, int steps);

/* endgame.c. It gives -1 if memory is short. */
int fewest_misses(const Census *census, const uint8_t *shots, size_t shot_count);

#endif
