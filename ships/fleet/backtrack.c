/* A quick look for one fleet that fits a position. */

#include "kernels.h"

typedef struct {
    int ships[LONGEST + 1]; /* How many of each length are still to be placed. */
    int steps;
} Search;

/* The starts of the ships that would cover `hit`, and some that ship_starts() rules out. */
static Board starts_covering(Board hit, int length, int step) {
    while (--length)
        hit |= hit >> step;
    return hit;
}

static Outcome place(Search *search, int cells, Board room, Board uncovered);

static Outcome place_one(Search *search, int length, int cells, Board room, Board uncovered) {
    for (int step = 1; step <= SIDE; step *= SIDE) {
        Board starts = ship_starts(room, length, step);
        if (uncovered)
            starts &= starts_covering(uncovered & -uncovered, length, step);
        for (; starts; starts &= starts - 1) {
            Board ship = ship_shape(length, step) << first_cell(starts);
            Board zone = with_surroundings(ship);
            if (zone & ~ship & uncovered)
                continue;
            Outcome outcome = place(search, cells - length, room & ~zone, uncovered & ~ship);
            if (outcome != NO_FLEET)
                return outcome;
        }
    }
    return NO_FLEET;
}

static Outcome place(Search *search, int cells, Board room, Board uncovered) {
    if (count_cells(uncovered) > cells || cells > count_cells(room))
        return NO_FLEET;
    if (!cells)
        return FOUND;
    if (--search->steps < 0)
        return GAVE_UP;
    /* Some ship must cover the first hit. Once all are covered, the longest left goes next. */
    for (int length = LONGEST; length >= SHORTEST; length--) {
        if (!search->ships[length])
            continue;
        search->ships[length]--;
        Outcome outcome = place_one(search, length, cells, room, uncovered);
        search->ships[length]++;
        if (outcome != NO_FLEET || !uncovered)
            return outcome;
    }
    return NO_FLEET;
}

Outcome look_for_fleet(Board guessed, Board hits, int steps) {
    Search search = {{[2] = 4, [3] = 2, [4] = 1}, steps};
    return place(&search, FLEET_CELLS, ~guessed | hits, hits);
}
