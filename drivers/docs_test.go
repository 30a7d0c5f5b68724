package drivers

import (
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"rigd/config"
	"rigd/drivers/internal/protocol"
)

func TestEachDriverHasAWorkingBlockInTheDocs(t *testing.T) {
	page, err := os.ReadFile(filepath.Join("..", "docs", "instruments.md"))
	if err != nil {
		t.Fatal(err)
	}
	shown := map[string]bool{}
	for _, block := range regexp.MustCompile("(?s)```toml(.*?)```").FindAllSubmatch(page, -1) {
		lab, err := config.ParseLab("instruments.md", block[1])
		if err != nil {
			t.Fatalf("%v\n%s", err, block[1])
		}
		if _, err := New(lab.Instruments, nil, nil); err != nil {
			t.Error(err)
		}
		shown[lab.Instruments[0].Driver] = true
	}
	if want := len(protocol.Streams) + len(protocol.Pollers); len(shown) != want {
		t.Errorf("the page shows %v, of %d drivers", shown, want)
	}
}
