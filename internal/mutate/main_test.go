package main

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/shackkit/shack/internal/testenv"
)

func TestEveryRuleHasAMutantThatFitsTheSource(t *testing.T) {
	rules := map[int]bool{}
	for _, m := range mutants {
		_, err := m.source(testenv.Root(t))
		assert.NoError(t, err, m.name)
		rules[m.rule] = true
	}
	assert.Len(t, rules, 10)
}
