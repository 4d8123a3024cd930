; Two screens: every pair of colours on the first, and every visible character on the second.
;
; One routine, Bands, draws both. B32 has no stack, so a caller passes its arguments, and the place
; to return to, by storing them into the routine's own instructions.
; Watch it with: iron charts.asm --device screen=0xB000 --clock 10000

; The return comes first, so that both places it leads to have $10 as their high byte.
    .org $1000
Return:
    JMP #Second         ; variable: the low byte of the place to return to
Third:                  ; $1003
    JMP #Done

Start:
    LDX #$A000          ; sixteen rows of stars, for the colours to show on
    LDA #42
Stars:
    STA ,X
    INCX
    INCX
    CMPX #$AA00
    JNE #Stars
    LDX #$A001          ; attributes 0 to 127, ten cells of each
    LDA #0
    JMP #Bands

Second:
    LDX #Return
    INCX
    LDA #$03            ; Third
    STA ,X
    LDX #Bands
    INCX
    LDA #20
    STA ,X
    LDX #Limit
    INCX
    LDA #127
    STA ,X

    LDX #$B001          ; yellow on blue, all over the second screen
    LDA #$1E
Paper:
    STA ,X
    INCX
    INCX
    CMPX #$BFA1
    JNE #Paper
    LDX #$B000          ; characters 33 to 126, twenty cells of each
    LDA #33

; Stores each value from A up to the limit into a band of cells, from X on.
Bands:
    LDB #10             ; variable: the cells in a band
Band:
    STA ,X
    INCX
    INCX
    DECB
    CMPB #0
    JNE #Band
    INCA
Limit:
    CMPA #128           ; variable: the value to stop at
    JNE #Bands
    JMP #Return

Done:
    END Start
