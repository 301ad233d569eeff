package ir

import "github.com/quintet-sim/quintet/isa"

// Emitter is a back end's code for each kind of step, once its condition has passed.
type Emitter interface {
	// Interpret leaves through the step's Slow exit.
	Interpret()
	DataOperation()
	// Arithmetic is the multiplies, the saturating sums and CLZ.
	Arithmetic()
	// Poll is TransferSingle for a step that Polls.
	Poll()
	TransferSingle()
	TransferDouble()
	TransferMultiple()
	Branch()
}

// EmitWith calls the method for the step's kind. A PLD needs no code.
func (s *Step) EmitWith(e Emitter) {
	switch op := s.Op; {
	case s.Lowering >= Assisted:
		e.Interpret()
	case op.IsData():
		e.DataOperation()
	case op <= isa.CLZ:
		e.Arithmetic()
	case op == isa.LDRD || op == isa.STRD:
		e.TransferDouble()
	case s.Polls:
		e.Poll()
	case op.IsLoad() || op.IsStore():
		e.TransferSingle()
	case op == isa.LDM || op == isa.STM:
		e.TransferMultiple()
	case op != isa.PLD:
		e.Branch()
	}
}
