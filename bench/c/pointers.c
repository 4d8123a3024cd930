/* Quicksorts records in three orders through function pointers, REPS times; prints a checksum. */
#include <stdio.h>
#include <stdlib.h>
#define COUNT 1000

struct Record { int key; int weight; };

struct Record records[COUNT];
unsigned seed = 1;

int by_key(struct Record* a, struct Record* b) { return a->key - b->key; }
int by_weight(struct Record* a, struct Record* b) { return b->weight - a->weight; }
int by_digit(struct Record* a, struct Record* b) {
    int order = a->key % 10 - b->key % 10;
    return order ? order : by_weight(a, b);
}

void sort(struct Record* all, int low, int high, int (*compare)(struct Record*, struct Record*)) {
    while (low < high) {
        struct Record pivot = all[(low + high) / 2];
        int i = low, j = high;
        while (i <= j) {
            while (compare(&all[i], &pivot) < 0) i++;
            while (compare(&all[j], &pivot) > 0) j--;
            if (i > j) break;
            struct Record kept = all[i];
            all[i++] = all[j];
            all[j--] = kept;
        }
        sort(all, low, j, compare);
        low = i;
    }
}

int main(int argc, char **argv) {
    int reps = atoi(argv[1]);
    unsigned total = 0;
    for (int r = 0; r < reps; r++) {
        for (int i = 0; i < COUNT; i++) {
            seed = seed * 1664525 + 1013904223;
            records[i].key = (int)(seed >> 16) - 30000;
            records[i].weight = seed >> 4 & 4095;
        }
        sort(records, 0, COUNT - 1, by_key);
        total += records[COUNT / 3].key;
        sort(records, 0, COUNT - 1, by_weight);
        total += records[COUNT / 3].weight;
        sort(records, 0, COUNT - 1, by_digit);
        total += records[COUNT / 3].weight;
    }
    printf("%u\n", total);
}
