; Sierpinski's triangle: a cell is filled when its row and its column have no set bit in common.
;
; B32 cannot read memory, so a variable is the operand of an LDA, and assigning to it rewrites that
; instruction. The operand is one byte after the label, which is why each LDX has an INCX.
; Watch it grow with: iron sierpinski.asm --clock 30000

Hue:
    LDA #8              ; variable: the last row's colour
    INCA
    CMPA #16
    JLT #KeepHue
    LDA #9
KeepHue:
    LDX #Hue
    INCX
    STA ,X
    LDX #Ink
    INCX
    STA ,X

Count:
    LDA #0              ; variable: the rows drawn
    CMPA #25
    JEQ #Done
    LDX #Cell
    INCX
    STA ,X
    INCA
    LDX #Count
    INCX
    STA ,X

; Walk X down to the row. A is one more than its number.
    LDX #$9F60          ; a row above the screen
Down:
    LDB #160
Along:
    INCX
    DECB
    CMPB #0
    JNE #Along
    DECA
    CMPA #0
    JNE #Down

; B is the column. Shift both numbers left eight times, looking at their top bits.
Cell:
    LDA #0              ; variable: the row
    LDY #8
Test:
    CMPA #128
    JLT #Shift
    CMPB #127
    JGT #Clash
Shift:
    ROLB
    ROLA
    DECY
    CMPY #0
    JNE #Test
    LDB #0              ; the column has been shifted into A: this pair moves it back
    ADDAB
    LDA #35             ; #
    STA ,X
    JMP #Colour
Clash:
    ROLB                ; finish the shifts, and leave the cell blank
    ROLA
    DECY
    CMPY #0
    JNE #Clash
    LDB #0
    ADDAB
Colour:
    INCX
Ink:
    LDA #0              ; variable: this row's colour
    STA ,X
    INCX
    INCB
    CMPB #80
    JNE #Cell
    JMP #Hue
Done:
    END Hue
