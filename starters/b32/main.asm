; Draws a row of ten stars. The screen is memory from $A000: a character, its colours, and so on.

Start:
    LDX #$A000
    LDY #10

; Draws `y` stars from the cell at `x`.
Stars:
    CMPY #0
    JEQ #Done
    LDA #42             ; *
    STA ,X
    INCX
    LDA #$1E            ; yellow on blue
    STA ,X
    INCX
    DECY
    JMP #Stars

Done:
    END Start           ; halts here, and names the first instruction
