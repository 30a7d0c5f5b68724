package winservice

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/windows"
	"golang.org/x/sys/windows/svc"
	"golang.org/x/sys/windows/svc/mgr"
)

const name = "rigd"

func connect() (*mgr.Mgr, error) {
	m, err := mgr.Connect()
	if errors.Is(err, windows.ERROR_ACCESS_DENIED) {
		return nil, errors.New(`this needs an administrator; open the command prompt with "Run as administrator"`)
	}
	return m, err
}

// disconnect only frees a handle, so its error changes nothing.
func disconnect(m *mgr.Mgr) { _ = m.Disconnect() }

// CanInstall returns an error if the user may not install services, or this one exists.
func CanInstall() error {
	m, err := connect()
	if err != nil {
		return err
	}
	defer disconnect(m)
	s, err := m.OpenService(name)
	if errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST) {
		return nil
	} else if err != nil {
		return err
	}
	defer s.Close()
	return errors.New(`the service is installed already; to change or upgrade it, first run "rigd service remove"`)
}

// Install copies this program to Program Files, and starts that with args, now and
// at each start of Windows. The service has few rights, and may write in folders.
func Install(args []string, folders ...string) error {
	m, err := connect()
	if err != nil {
		return err
	}
	defer disconnect(m)
	program, err := copyProgram()
	if err != nil {
		return fmt.Errorf("copying rigd to Program Files: %w", err)
	}
	for _, folder := range folders {
		if err := allowWriting(folder); err != nil {
			return fmt.Errorf("letting the service write in %s: %w; use a folder on this computer's own disk", folder, err)
		}
	}
	s, err := m.CreateService(name, program, mgr.Config{
		DisplayName: name, Description: "Data acquisition for a test lab",
		StartType: mgr.StartAutomatic, ErrorControl: mgr.ErrorNormal, ServiceStartName: `NT AUTHORITY\LocalService`,
	}, args...)
	if err != nil {
		return fmt.Errorf("creating the service: %w", err)
	}
	defer s.Close()
	// The last action repeats. It waits longer, since a wrong lab file fails each time.
	const forgetFailuresAfter = 600 // seconds
	err = s.SetRecoveryActions([]mgr.RecoveryAction{
		{Type: mgr.ServiceRestart, Delay: time.Second}, {Type: mgr.ServiceRestart, Delay: 10 * time.Second},
	}, forgetFailuresAfter)
	if err == nil {
		err = s.Start()
	}
	if err != nil {
		return errors.Join(fmt.Errorf("starting the service: %w", err), s.Delete())
	}
	return nil
}

// copyProgram puts the program where only administrators can change it, and
// where it stays when the user empties the Downloads folder.
func copyProgram() (string, error) {
	from, err := os.Executable()
	if err != nil {
		return "", err
	}
	programs, err := windows.KnownFolderPath(windows.FOLDERID_ProgramFiles, 0)
	if err != nil {
		return "", err
	}
	to := filepath.Join(programs, name, name+".exe")
	fromInfo, _ := os.Stat(from)
	if toInfo, err := os.Stat(to); err == nil && os.SameFile(fromInfo, toInfo) {
		return to, nil
	}
	program, err := os.ReadFile(from)
	if err != nil {
		return "", err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o755); err != nil {
		return "", err
	}
	return to, os.WriteFile(to, program, 0o755)
}

// allowWriting adds LocalService to those who may change a folder and all within it.
func allowWriting(folder string) error {
	account, err := windows.CreateWellKnownSid(windows.WinLocalServiceSid)
	if err != nil {
		return err
	}
	security, err := windows.GetNamedSecurityInfo(folder, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION)
	if err != nil {
		return err
	}
	present, _, err := security.DACL()
	if present == nil && (err == nil || errors.Is(err, windows.ERROR_OBJECT_NOT_FOUND)) {
		return nil // the disk keeps no rights, so everyone may write
	} else if err != nil {
		return err
	}
	rights, err := windows.ACLFromEntries([]windows.EXPLICIT_ACCESS{{
		AccessPermissions: windows.FILE_GENERIC_READ | windows.FILE_GENERIC_WRITE | windows.FILE_GENERIC_EXECUTE | windows.DELETE,
		AccessMode:        windows.GRANT_ACCESS,
		Inheritance:       windows.SUB_CONTAINERS_AND_OBJECTS_INHERIT,
		Trustee:           windows.TRUSTEE{TrusteeForm: windows.TRUSTEE_IS_SID, TrusteeValue: windows.TrusteeValueFromSID(account)},
	}}, present)
	if err != nil {
		return err
	}
	return windows.SetNamedSecurityInfo(folder, windows.SE_FILE_OBJECT, windows.DACL_SECURITY_INFORMATION, nil, nil, rights, nil)
}

// Remove deletes the service, and returns once it has stopped.
func Remove(ctx context.Context) error {
	m, err := connect()
	if err != nil {
		return err
	}
	defer disconnect(m)
	s, err := m.OpenService(name)
	if errors.Is(err, windows.ERROR_SERVICE_DOES_NOT_EXIST) {
		return errors.New("the service is not installed")
	} else if err != nil {
		return err
	}
	defer s.Close()
	for ctx.Err() == nil {
		status, err := s.Query()
		switch {
		case err != nil:
			return err
		case status.State == svc.Stopped:
			return s.Delete()
		case status.State == svc.Running:
			_, _ = s.Control(svc.Stop) // it may be stopping by itself, which the next look shows
		}
		time.Sleep(100 * time.Millisecond)
	}
	return ctx.Err()
}
