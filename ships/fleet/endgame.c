/* Chooses a shot by playing the rest of the game against every fleet that is left. */

#include <stdlib.h>

#include "kernels.h"

/* Some fleets, in no order, and how many of them cover each of the unsettled cells. */
typedef struct {
    Board *fleets;
    uint32_t count;
    Board unsettled;
    uint32_t tally[CELLS];
} Position;

static void fill_tally(Position *position) {
    for (uint32_t i = 0; i < position->count; i++)
        for (Board cells = position->fleets[i] & position->unsettled; cells; cells &= cells - 1)
            position->tally[first_cell(cells)]++;
}

/* Moves the fleets that cover `cell` to the front, and says how many they are. */
static uint32_t partition(Board *fleets, uint32_t count, int cell) {
    uint32_t hit = 0;
    for (uint32_t i = 0; i < count; i++) {
        Board fleet = fleets[i];
        fleets[i] = fleets[hit];
        fleets[hit] = fleet;
        hit += fleet >> cell & 1;
    }
    return hit;
}

static uint64_t misses(Position *position);

/* The misses in all games together, one game against each fleet, from this shot on. */
static uint64_t misses_after(int cell, const Position *position) {
    uint32_t hits = partition(position->fleets, position->count, cell);
    Position hit = {position->fleets, hits, position->unsettled, {0}};
    fill_tally(&hit);
    Position missed = *position;
    missed.fleets += hits;
    missed.count -= hits;
    for (int other = 0; other < CELLS; other++)
        missed.tally[other] -= hit.tally[other];
    return missed.count + misses(&hit) + misses(&missed);
}

static uint64_t misses(Position *position) {
    if (position->count <= 2)
        return position->count / 2;
    uint32_t most = 0;
    int likeliest = 0;
    for (Board cells = position->unsettled; cells; cells &= cells - 1) {
        int cell = first_cell(cells);
        uint32_t covering = position->tally[cell] == position->count ? 0 : position->tally[cell];
        position->unsettled &= ~((Board)!covering << cell);
        likeliest = covering > most ? cell : likeliest;
        most = covering > most ? covering : most;
    }
    return most ? misses_after(likeliest, position) : 0;
}

int fewest_misses(const Census *census, const uint8_t *shots, size_t shot_count) {
    uint32_t count = census_total(census);
    Board *fleets = calloc(count + 1, sizeof *fleets);
    if (!fleets)
        return -1;
    for (uint32_t rank = 0; rank < count; rank++)
        fleets[rank] = census_fleet(census, rank);
    Position position = {fleets, count, ~(Board)0, {0}};
    fill_tally(&position);
    uint64_t fewest = UINT64_MAX;
    int best = 0;
    for (size_t i = 0; i < shot_count; i++) {
        uint64_t cost = misses_after(shots[i] % CELLS, &position);
        if (cost < fewest) {
            fewest = cost;
            best = shots[i];
        }
    }
    free(fleets);
    return best;
}
