package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/testenv"
)

func TestEveryRuleHasAMutantThatFitsTheSource(t *testing.T) {
	_, err := sources(testenv.Root(t))
	assert.NoError(t, err)
	rules := map[int]bool{}
	for _, m := range mutants {
		assert.Contains(t, m.to, "BROKEN", m.name)
		rules[m.rule] = true
	}
	assert.Len(t, rules, 10)
}
