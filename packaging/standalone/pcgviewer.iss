; The Windows installer, for Inno Setup 6. build.py passes Version, Built and Out.
[Setup]
AppName=pcgviewer
AppVersion={#Version}
AppPublisher=the pcgviewer authors
DefaultDirName={autopf}\pcgviewer
DisableProgramGroupPage=yes
PrivilegesRequired=lowest
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
ChangesAssociations=yes
LicenseFile=..\..\LICENSE
OutputDir={#Out}
OutputBaseFilename=pcgviewer-{#Version}-setup
SolidCompression=yes
UninstallDisplayIcon={app}\pcgviewer-window.exe

; The libraries of an older version must not stay among the new ones.
[InstallDelete]
Type: filesandordirs; Name: "{app}\_internal"

[Files]
Source: "{#Built}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\pcgviewer"; Filename: "{app}\pcgviewer-window.exe"

; Offered under "Open with". The person's default player stays the default.
[Registry]
Root: HKA; Subkey: "Software\Classes\pcgviewer.recording"; ValueType: string; ValueData: "Heart sound recording"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\pcgviewer.recording\shell\open\command"; ValueType: string; ValueData: """{app}\pcgviewer-window.exe"" ""%1"""
Root: HKA; Subkey: "Software\Classes\.wav\OpenWithProgids"; ValueType: string; ValueName: "pcgviewer.recording"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.flac\OpenWithProgids"; ValueType: string; ValueName: "pcgviewer.recording"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.aiff\OpenWithProgids"; ValueType: string; ValueName: "pcgviewer.recording"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.mp3\OpenWithProgids"; ValueType: string; ValueName: "pcgviewer.recording"; Flags: uninsdeletevalue
Root: HKA; Subkey: "Software\Classes\.m4a\OpenWithProgids"; ValueType: string; ValueName: "pcgviewer.recording"; Flags: uninsdeletevalue
