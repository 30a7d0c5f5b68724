package studyform

import (
	"net/url"
	"strings"
	"testing"

	"rigd/config"
)

// Typed text stays text: it adds nothing to the study. A study that the form holds whole can be saved again.
func FuzzForm(f *testing.F) {
	f.Add("kind=reliability&title=a%22%0A&measure=pf&target=1e-4&state=g&formula=R-S&v0.name=R&v0.way=fitted&v0.dist=weibull&v0.series=a" +
		"&v1.name=S&v1.way=distribution&v1.dist=normal&v1.mean=2+N&v1.cov=10&v2.name=T&v2.way=lasting&v2.series=b&v2.duration=28+d")
	f.Add("kind=reliability&measure=eta&target=1.5&state=&formula=R-1&v0.name=R&v0.way=interval&v0.min=1&v0.max=2&v1.name=k&v1.value=3")
	for _, kind := range Kinds {
		f.Add("kind=" + kind + "&measure=beta&target=3&v0.value=1&v1.way=listed&v1.values=1,+2%3B3&v2.way=range&v2.series=a&v2.coverage=90")
	}
	f.Fuzz(func(t *testing.T, query string) {
		fields, _ := url.ParseQuery(query)
		form := Read(fields)
		text, err := form.Text()
		if err != nil {
			return
		}
		s, err := config.ParseStudy("study", []byte(text))
		if err != nil {
			return
		}
		if len(s.Variables)+len(s.Loads) > len(form.Variables) || len(s.LimitStates) > len(form.LimitStates) ||
			s.Target == nil || s.Target.Measure != form.Measure || (s.Title == "") != (strings.TrimSpace(form.Title) == "") && s.Title != form.Title {
			t.Fatalf("%+v is written as\n%s", form, text)
		}
		if again, whole := Of(s); whole {
			text, err := again.Text()
			if err != nil {
				t.Fatal(err)
			}
			parse(t, text)
		}
	})
}
