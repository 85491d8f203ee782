package main

// mutant takes one part of a safety rule out of a source file.
type mutant struct {
	rule           int
	name           string
	file, from, to string
}

const engine = "pgtg/bridge/"

var mutants = []mutant{
	{1, "ready without a confirmed key", engine + "prepare.go",
		`return fmt.Errorf("key: %w", timedOut(err))`, `return nil`},
	{1, "key without the band", engine + "prepare.go",
		`s.selectBand(ctx, radio, onBand); err != nil || s.cfg.wired()`, `error(nil); s.cfg.wired()`},
	{2, "barefoot is blocked", engine + "supervise.go",
		`if s.tx.Reason != InLine && !s.keepOut(radio.RadioState) {`, `if s.tx.Reason != InLine && (!s.keepOut(radio.RadioState) || true) {`},
	{2, "an amplifier in standby is keyed", engine + "reason.go",
		`case !amp.Operate:`, `case false:`},
	{3, "no unkey on loss of the radio", engine + "sequencer.go",
		`if s.key == keyOn || s.key == keyUnknown &&`, `if s.key == keyOn && radio.Connected || s.key == keyUnknown &&`},
	{3, "no unkey at the stop", engine + "sequencer.go",
		`, task.Do(s.cutForStop), task.Do(s.unkeyForStop))`, `)`},
	{4, "relays move under RF", engine + "gate.go",
		`case g.shut || live:`, `case false:`},
	{4, "trouble while keyed is ignored", engine + "supervise.go",
		`s.tx.Reason, s.tx.Err = s.trouble(radio.RadioState, amp)`, ``},
	{5, "devices are not told the transmit frequency", engine + "lane.go",
		`want := target{radio.Band, radio.Frequency}`, `want := target{radio.Band, 0}`},
	{6, "a PTT that is down at connect keys", engine + "prepare.go",
		`case radio.unseen, rf &&`, `case rf &&`},
	{7, "the amplifier stays in line for tuning", engine + "config.go",
		`c.Logger = logs.OrSilent(c.Logger)`, `c.Logger, c.KeyDuringTune = logs.OrSilent(c.Logger), true`},
	{7, "the carrier has no time limit", engine + "tune.go",
		`context.WithTimeoutCause(ctx, tuneLimit, errTuneLimit)`, `context.WithTimeoutCause(ctx, 100*tuneLimit, errTuneLimit)`},
	{8, "no TX limit", engine + "supervise.go",
		`if s.cfg.TXLimit > 0 &&`, `if false &&`},
	{8, "no block after the limit", engine + "prepare.go",
		`if !s.blockedUntil.IsZero() {`, `if false {`},
	{9, "the key does not wait for a band learned with it", engine + "prepare.go",
		`if onBand && !s.ampLane.mayHaveLeft(radio.Band) || s.cfg.wired() {`, `if true {`},
	{10, "the key path waits for the log", engine + "prepare.go",
		`s.tx.Reason, s.tx.Err = s.judge(radio)`, `s.cfg.Logger.Warn("judging"); s.tx.Reason, s.tx.Err = s.judge(radio)`},
}
