; Draws a frame, with constants for its shape and macros for its sides.
;
; Operands take no arithmetic, but constants do. One that is defined in a macro is worked out anew
; in each use, so it can turn a row and a column into an address.

.const SCREEN = $A000
.const CELL = 2                 ; bytes: a character, and then its colours
.const ROW = 80 * CELL

.const TOP = 1
.const LEFT = 4
.const WIDTH = 24
.const HEIGHT = 5

; Moves `x` on by up to 255 bytes.
.macro ADVANCE bytes
    LDB #bytes
Step:
    INCX
    DECB
    CMPB #0
    JNE #Step
.endmacro

; Draws a character so many times, from a row and a column on, a stride apart.
.macro LINE character, times, at_row, at_column, stride
.const PLACE = SCREEN + at_row * ROW + at_column * CELL
.const CODE = character
.const COUNT = times
    LDX #PLACE
    LDY #COUNT
Draw:
    LDA #CODE
    STA ,X
    ADVANCE stride
    DECY
    CMPY #0
    JNE #Draw
.endmacro

Start:
    LINE '=', WIDTH, TOP, LEFT, CELL
    LINE '=', WIDTH, TOP+HEIGHT-1, LEFT, CELL
    LINE '|', HEIGHT-2, TOP+1, LEFT, ROW
    LINE '|', HEIGHT-2, TOP+1, LEFT+WIDTH-1, ROW
    END Start
