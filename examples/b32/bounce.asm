; A ball bounces round the screen for 400 moves, and leaves a trail in a colour for each direction.
;
; X is the ball's cell, B its column and Y the moves left. The direction needs no variable: each of
; the four has its own loop, and a bounce is a jump to another.
; Watch it with: iron bounce.asm --clock 20000

Start:
    LDX #$A000
    LDY #400

DownRight:
    CMPY #0
    JEQ #Done
    CMPX #$AEFF         ; on the bottom row?
    JGT #UpRight
    CMPB #79            ; at the right edge?
    JEQ #DownLeft
    LDA #92             ; \
    STA ,X
    INCX
    LDA #$0E            ; yellow
    STA ,X
    INCB
    DECY
    LDA #161            ; bytes from this attribute to the next cell
MoveDownRight:
    INCX
    DECA
    CMPA #0
    JNE #MoveDownRight
    JMP #DownRight

DownLeft:
    CMPY #0
    JEQ #Done
    CMPX #$AEFF         ; on the bottom row?
    JGT #UpLeft
    CMPB #0             ; at the left edge?
    JEQ #DownRight
    LDA #47             ; /
    STA ,X
    INCX
    LDA #$0A            ; light green
    STA ,X
    DECB
    DECY
    LDA #157            ; bytes from this attribute to the next cell
MoveDownLeft:
    INCX
    DECA
    CMPA #0
    JNE #MoveDownLeft
    JMP #DownLeft

UpRight:
    CMPY #0
    JEQ #Done
    CMPX #$A0A0         ; on the top row?
    JLT #DownRight
    CMPB #79            ; at the right edge?
    JEQ #UpLeft
    LDA #47             ; /
    STA ,X
    INCX
    LDA #$0C            ; pink
    STA ,X
    INCB
    DECY
    LDA #159            ; bytes from this attribute to the next cell
MoveUpRight:
    DECX
    DECA
    CMPA #0
    JNE #MoveUpRight
    JMP #UpRight

UpLeft:
    CMPY #0
    JEQ #Done
    CMPX #$A0A0         ; on the top row?
    JLT #DownLeft
    CMPB #0             ; at the left edge?
    JEQ #UpRight
    LDA #92             ; \
    STA ,X
    INCX
    LDA #$03            ; cyan
    STA ,X
    DECB
    DECY
    LDA #163            ; bytes from this attribute to the next cell
MoveUpLeft:
    DECX
    DECA
    CMPA #0
    JNE #MoveUpLeft
    JMP #UpLeft

Done:
    LDA #79             ; O
    STA ,X
    INCX
    LDA #$4F            ; white on red
    STA ,X
    END Start
