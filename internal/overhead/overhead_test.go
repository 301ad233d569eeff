package overhead

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/quintet-sim/quintet/workloads"
)

func result(slavesMW float64, displayed int) *workloads.Result {
	r := new(workloads.Result)
	r.SimSeconds, r.PowerMW.Master, r.PowerMW.Slaves, r.Video.Displayed = 2, 40, slavesMW, displayed
	return r
}

func TestDroppedFramesAreNoSaving(t *testing.T) {
	race := result(130, 60)
	if r := Compare(result(100, 60), race, 4); r.SavedMJ != 60 || !r.Comparable() || !r.SavingIsFair || r.Warnings != nil {
		t.Errorf("with every frame: %+v", r)
	}
	if r := Compare(result(80, 45), race, 4); r.Comparable() || r.SavingIsFair || len(r.Warnings) != 1 {
		t.Errorf("with three in four: %+v", r)
	}
}

func TestTheJSONAloneTellsAnUnfairSaving(t *testing.T) {
	delayed := result(100, 60)
	delayed.SimSeconds = 2.2
	for want, r := range map[string]*workloads.Result{"different lengths": delayed, "is no saving": result(80, 45)} {
		text, err := json.Marshal(Compare(r, result(130, 60), 4))
		if err != nil || !strings.Contains(string(text), `"saving_is_fair":false`) || !strings.Contains(string(text), want) {
			t.Errorf("want %q: %s, %v", want, text, err)
		}
	}
}
