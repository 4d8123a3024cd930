/* A stack machine that adds up greatest common divisors, REPS times; prints the total. */
#include <stdio.h>
#include <stdlib.h>

#define HALT 0
#define PUSH 1
#define GET 2
#define SET 3
#define ADD 4
#define SUB 5
#define MOD 6
#define LESS 7
#define JUMP 8
#define UNLESS 9
#define DUP 10
#define XOR 11

int code[] = {
    PUSH, 0, SET, 0,
    GET, 0, PUSH, 2000, LESS, UNLESS, 59,
    GET, 0, PUSH, 7919, ADD, SET, 1, GET, 0, PUSH, 255, XOR, SET, 2,
    GET, 2, UNLESS, 42,
    GET, 1, GET, 2, DUP, SET, 1, MOD, SET, 2, JUMP, 25, HALT,
    GET, 3, GET, 1, ADD, SET, 3, GET, 0, PUSH, -1, SUB, SET, 0, JUMP, 4, HALT,
    HALT
};
int variables[4];
int stack[16];

void run(void) {
    int* top = stack;
    for (int pc = 0;;) {
        switch (code[pc++]) {
        case PUSH: *top++ = code[pc++]; break;
        case GET: *top++ = variables[code[pc++]]; break;
        case SET: top--; variables[code[pc++]] = *top; break;
        case ADD: top--; top[-1] += *top; break;
        case SUB: top--; top[-1] -= *top; break;
        case MOD: top--; top[-1] %= *top; break;
        case XOR: top--; top[-1] ^= *top; break;
        case LESS: top--; top[-1] = top[-1] < *top; break;
        case DUP: *top = top[-1]; top++; break;
        case JUMP: pc = code[pc]; break;
        case UNLESS: top--; pc = *top ? pc + 1 : code[pc]; break;
        default: return;
        }
    }
}

int main(int argc, char **argv) {
    int reps = atoi(argv[1]);
    for (int r = 0; r < reps; r++) run();
    printf("%d\n", variables[3]);
}
