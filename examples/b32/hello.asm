; A greeting in seven colours.
;
; The screen is memory: 25 rows of 80 cells from $A000. A cell is a character and then an attribute,
; whose low hex digit is the colour of the character and whose high digit is the colour behind it.
; Watch it appear with: iron hello.asm --delay 50

Start:
    LDX #$A142          ; row 2, column 1: $A000 + 160 * 2 + 2 * 1
    LDA #72             ; H
    STA ,X
    INCX
    INCX
    LDA #101            ; e
    STA ,X
    INCX
    INCX
    LDA #108            ; l
    STA ,X
    INCX
    INCX
    LDA #108            ; l
    STA ,X
    INCX
    INCX
    LDA #111            ; o
    STA ,X
    INCX
    INCX
    LDA #44             ; ,
    STA ,X
    INCX
    INCX
    LDA #32             ; a space
    STA ,X
    INCX
    INCX
    LDA #66             ; B
    STA ,X
    INCX
    INCX
    LDA #51             ; 3
    STA ,X
    INCX
    INCX
    LDA #50             ; 2
    STA ,X
    INCX
    INCX
    LDA #33             ; !
    STA ,X
    INCX
    INCX

; Go back over the eleven attributes, from the right, with the bright colours $9 to $F on blue.
    DECX
    LDY #11
Rainbow:
    LDA #$19
Paint:
    STA ,X
    DECX
    DECX
    DECY
    CMPY #0
    JEQ #Done
    INCA
    CMPA #$20
    JLT #Paint
    JMP #Rainbow
Done:
    END Start           ; halts here, and names the first instruction
