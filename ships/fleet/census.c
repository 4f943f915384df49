/* Counts the fleets that fit a position. census.py explains how. */

#include <stdlib.h>
#include <string.h>

#include "kernels.h"

enum {
    /* A tally has one count for each part of a fleet: lane 15 * fours + 5 * threes + twos. */
    LANES = 32,
    WHOLE_FLEET = 29,
    /* Water, or one of three ships in one of two directions. */
    MOST_CHOICES = 7,
    /* The empty board has 8,297 nodes. Answers only merge or remove some of them. */
    MOST_NODES = 8400,
    SLOT_BITS = 15,
    /* Node 0 is no node, and node 1 is the end, where no cell is open. */
    END = 1,
};

/* By the length of a ship, with 0 for water: how many lanes up it moves a count, and the lanes
 * that have room for it. */
static const int STRIDE[LONGEST + 1] = {[2] = 1, [3] = 5, [4] = 15};
#define ON UINT32_MAX
#define FOUR ON, ON, ON, ON
#define FIVE FOUR, ON
static const uint32_t HAS_ROOM[LONGEST + 1][LANES] = {
    [0] = {FIVE, FIVE, FIVE, FIVE, FIVE, FIVE},
    [2] = {FOUR, 0, FOUR, 0, FOUR, 0, FOUR, 0, FOUR, 0, FOUR, 0},
    [3] = {FIVE, FIVE, 0, 0, 0, 0, 0, FIVE, FIVE},
    [4] = {FIVE, FIVE, FIVE},
};

typedef struct {
    Board ship;   /* Empty for water. */
    Board closes; /* The cells that are no longer open afterwards. */
    int length;
} Choice;

typedef struct {
    Board open;
    uint16_t after[MOST_CHOICES]; /* Where each choice at the first open cell leads. */
    uint16_t sibling;             /* The next node with the same first open cell. */
} Node;

struct Census {
    uint32_t cells[CELLS];
    Choice choices[CELLS][MOST_CHOICES];
    int choice_count[CELLS];
    uint16_t first_node[CELLS];
    uint16_t slots[1 << SLOT_BITS]; /* A hash table of the nodes, by their open cells. */
    uint16_t start, node_count;
    Node nodes[MOST_NODES];
    /* The tallies of all nodes in a row, so that a shifted one can be read past its end. */
    uint32_t ways_to[MOST_NODES * LANES];
    uint32_t ways_on[MOST_NODES * LANES];
};

/* Lists what may start at each cell, and returns the cells that are open at first. */
INLINE Board list_choices(Census *census, Board guessed, Board hits) {
    Board open = hits;
    for (int cell = 0; cell < CELLS; cell++) {
        census->choices[cell][0] = (Choice){0, only(cell), 0};
        census->choice_count[cell] = !(hits & only(cell));
    }
    for (int length = SHORTEST; length <= LONGEST; length++)
        for (int step = 1; step <= SIDE; step *= SIDE)
            for (Board at = ship_starts(~guessed | hits, length, step); at; at &= at - 1) {
                int cell = first_cell(at);
                Board ship = ship_shape(length, step) << cell, zone = with_surroundings(ship);
                if (zone & ~ship & hits)
                    continue;
                census->choices[cell][census->choice_count[cell]++] = (Choice){ship, zone, length};
                open |= ship;
            }
    return open;
}

INLINE uint16_t node_for(Census *census, Board open) {
    if (!open)
        return END;
    size_t slot = open * UINT64_C(0x9E3779B97F4A7C15) >> (64 - SLOT_BITS);
    for (; census->slots[slot]; slot = (slot + 1) % (1 << SLOT_BITS))
        if (census->nodes[census->slots[slot]].open == open)
            return census->slots[slot];
    uint16_t node = census->slots[slot] = census->node_count++;
    census->nodes[node] = (Node){.open = open, .sibling = census->first_node[first_cell(open)]};
    census->first_node[first_cell(open)] = node;
    memset(census->ways_to + node * LANES, 0, sizeof(uint32_t[LANES]));
    return node;
}

INLINE bool has_room(const uint32_t *ways, int length) {
    uint32_t any = 0;
    for (int lane = 0; lane < LANES; lane++)
        any |= ways[lane] & HAS_ROOM[length][lane];
    return any;
}

INLINE void add_ways(uint32_t *restrict sum, const uint32_t *restrict ways, int length) {
    for (int lane = 0; lane < LANES; lane++)
        sum[lane] += ways[lane] & HAS_ROOM[length][lane];
}

/* Finds the nodes, and the ways to reach each with every part of a fleet. */
INLINE void count_forwards(Census *census, int cell) {
    for (int node = census->first_node[cell]; node; node = census->nodes[node].sibling) {
        Board open = census->nodes[node].open;
        uint32_t ways[LANES];
        memcpy(ways, census->ways_to + node * LANES, sizeof ways);
        for (int i = 0; i < census->choice_count[cell]; i++) {
            Choice choice = census->choices[cell][i];
            if (choice.ship & ~open || !has_room(ways, choice.length))
                continue;
            int after = census->nodes[node].after[i] = node_for(census, open & ~choice.closes);
            add_ways(census->ways_to + after * LANES + STRIDE[choice.length], ways, choice.length);
        }
    }
}

/* Finds the ways on from each node to a whole fleet, and so the fleets that make each choice. */
INLINE void count_backwards(Census *census, int cell) {
    if (!census->first_node[cell])
        return;
    uint32_t fleets[MOST_CHOICES][LANES] = {{0}};
    for (int node = census->first_node[cell]; node; node = census->nodes[node].sibling) {
        const uint32_t *ways_to = census->ways_to + node * LANES;
        uint32_t sum[LANES] = {0};
        for (int i = 0; i < census->choice_count[cell]; i++) {
            int after = census->nodes[node].after[i], length = census->choices[cell][i].length;
            if (!after)
                continue;
            const uint32_t *ways_on = census->ways_on + after * LANES + STRIDE[length];
            for (int lane = 0; lane < LANES; lane++) {
                uint32_t ways = ways_on[lane] & HAS_ROOM[length][lane];
                sum[lane] += ways;
                fleets[i][lane] += ways_to[lane] * ways;
            }
        }
        memcpy(census->ways_on + node * LANES, sum, sizeof sum);
    }
    for (int i = 0; i < census->choice_count[cell]; i++) {
        uint32_t count = 0;
        for (int lane = 0; lane < LANES; lane++)
            count += fleets[i][lane];
        for (Board ship = census->choices[cell][i].ship; ship; ship &= ship - 1)
            census->cells[first_cell(ship)] += count;
    }
}

INLINE Census *take_census(Board guessed, Board hits) {
    Census *census = malloc(sizeof *census);
    if (!census)
        return NULL;
    memset(census, 0, offsetof(Census, nodes));
    memset(census->ways_to + END * LANES, 0, sizeof(uint32_t[LANES]));
    memset(census->ways_on + END * LANES, 0, sizeof(uint32_t[LANES]));
    census->node_count = END + 1;
    census->start = node_for(census, list_choices(census, guessed, hits));
    census->ways_to[census->start * LANES] = 1;
    census->ways_on[END * LANES + WHOLE_FLEET] = 1;
    for (int cell = 0; cell < CELLS; cell++)
        count_forwards(census, cell);
    for (int cell = CELLS; cell--;)
        count_backwards(census, cell);
    return census;
}

/* The compiler turns the loops over lanes into the vector code of each path. */
Census *take_census_scalar(Board guessed, Board hits) { return take_census(guessed, hits); }
#ifdef __x86_64__
AVX2 Census *take_census_avx2(Board guessed, Board hits) { return take_census(guessed, hits); }
AVX512 Census *take_census_avx512(Board guessed, Board hits) { return take_census(guessed, hits); }
#endif

uint32_t census_total(const Census *census) { return census->ways_on[census->start * LANES]; }

uint32_t census_cell(const Census *census, int cell) { return census->cells[cell]; }

/* `rank` must be below the total. */
Board census_fleet(const Census *census, uint32_t rank) {
    Board fleet = 0;
    int lane = 0;
    for (int at = census->start; lane != WHOLE_FLEET;) {
        const Node *node = &census->nodes[at];
        const Choice *choice = census->choices[first_cell(node->open)];
        for (const uint16_t *after = node->after;; after++, choice++) {
            if (!*after || !HAS_ROOM[choice->length][lane])
                continue;
            uint32_t fleets = census->ways_on[*after * LANES + lane + STRIDE[choice->length]];
            if (rank < fleets) {
                at = *after;
                break;
            }
            rank -= fleets;
        }
        fleet |= choice->ship;
        lane += STRIDE[choice->length];
    }
    return fleet;
}
