/* Fills, searches and empties a chained hash table of words, REPS times; prints a total. */
#include <stdio.h>
#include <stdlib.h>
#define BUCKETS 1024
#define WORDS 3000

struct Entry { struct Entry* next; int count; unsigned char word[8]; };

struct Entry pool[WORDS];
struct Entry* buckets[BUCKETS];
int used;
unsigned seed = 1;

void make_word(unsigned char* word) {
    seed = seed * 1664525 + 1013904223;
    unsigned bits = seed >> 8;
    int length = 3 + bits % 4;
    for (int i = 0; i < length; i++) {
        bits >>= 2;
        word[i] = 'a' + (bits & 3);
    }
    word[length] = 0;
}

unsigned hash(unsigned char* word) {
    unsigned sum = 2166136261u;
    while (*word) sum = (sum ^ *word++) * 16777619;
    return sum;
}

int same(unsigned char* a, unsigned char* b) {
    while (*a && *a == *b) { a++; b++; }
    return *a == *b;
}

struct Entry* find_or_add(unsigned char* word) {
    struct Entry** bucket = &buckets[hash(word) % BUCKETS];
    for (struct Entry* it = *bucket; it; it = it->next)
        if (same(it->word, word)) return it;
    struct Entry* fresh = &pool[used++];
    for (int i = 0; i < 8; i++) fresh->word[i] = word[i];
    fresh->count = 0;
    fresh->next = *bucket;
    *bucket = fresh;
    return fresh;
}

int main(int argc, char **argv) {
    int reps = atoi(argv[1]);
    unsigned total = 0;
    unsigned char word[8] = {0};
    for (int r = 0; r < reps; r++) {
        used = 0;
        for (int i = 0; i < BUCKETS; i++) buckets[i] = 0;
        for (int i = 0; i < WORDS; i++) {
            make_word(word);
            total += ++find_or_add(word)->count;
        }
    }
    printf("%u\n", total);
}
