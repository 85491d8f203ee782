package main

// mutant takes one part of a safety rule out of a file of the engine. In to, the
// word BROKEN stands for a condition that is true while this mutant is chosen.
type mutant struct {
	rule           int
	name           string
	file, from, to string
}

const engine = "pgtg/bridge/"

var mutants = []mutant{
	{1, "ready without a confirmed key", "prepare.go",
		`s.setKey(ctx, true); err != nil {`, `s.setKey(ctx, true); err != nil && !BROKEN {`},
	{1, "key without the band", "prepare.go",
		`	lanes := s.lanes`, `if BROKEN { return nil }; lanes := s.lanes`},
	{2, "barefoot is blocked", "supervise.go",
		`!s.keepOut(radio.RadioState) {`, `(!s.keepOut(radio.RadioState) || BROKEN) {`},
	{2, "an amplifier in standby is keyed", "reason.go",
		`key := e.keyState()`, `key := e.keyState(); amp.Operate = amp.Operate || BROKEN`},
	{3, "no unkey on loss of the radio", "sequencer.go",
		`if s.key == keyOn || s.key == keyUnknown &&`, `if s.key == keyOn && (radio.Connected || !BROKEN) || s.key == keyUnknown &&`},
	{3, "no unkey at the stop", "sequencer.go",
		`return errors.Join(err, task.Do(s.cutForStop)`, `if BROKEN { return err }; return errors.Join(err, task.Do(s.cutForStop)`},
	{4, "relays move under RF", "gate.go",
		`case g.shut || live:`, `case (g.shut || live) && !BROKEN:`},
	{4, "trouble while keyed is ignored", "supervise.go",
		`if s.tx.Reason == InLine {`, `if s.tx.Reason == InLine && !BROKEN {`},
	{5, "devices are not told the transmit frequency", "lane.go",
		`want := target{radio.Band, radio.Frequency}`, `want := target{radio.Band, radio.Frequency}; if BROKEN { want.frequency = 0 }`},
	{6, "a PTT that is down at connect keys", "prepare.go",
		`case radio.unseen, rf &&`, `case radio.unseen && !BROKEN, rf &&`},
	{7, "the amplifier stays in line for tuning", "config.go",
		`c.KeyDuringTune || c.AmplifierGuardsItself`, `c.KeyDuringTune || c.AmplifierGuardsItself || BROKEN`},
	{7, "the carrier has no time limit", "tune.go",
		`ctx, cancel := context.WithTimeoutCause(ctx, tuneLimit,`, `limit := tuneLimit; if BROKEN { limit *= 100 }; ctx, cancel := context.WithTimeoutCause(ctx, limit,`},
	{8, "no TX limit", "supervise.go",
		`if s.cfg.TXLimit > 0 &&`, `if s.cfg.TXLimit > 0 && !BROKEN &&`},
	{8, "no block after the limit", "prepare.go",
		`if !s.blockedUntil.IsZero() {`, `if !s.blockedUntil.IsZero() && !BROKEN {`},
	{9, "the key does not wait for a band learned with it", "prepare.go",
		`if onBand && !s.ampLane.mayHaveLeft(radio.Band) ||`, `if BROKEN || onBand && !s.ampLane.mayHaveLeft(radio.Band) ||`},
	{10, "the key path waits for the log", "prepare.go",
		`s.tx.Reason, s.tx.Err = s.judge(radio)`, `if BROKEN { s.cfg.Logger.Warn("judging") }; s.tx.Reason, s.tx.Err = s.judge(radio)`},
}
