; Inno Setup 6.3 or later. packaging/build defines Version, Frozen and Icon.

[Setup]
; An update finds the installed version by this identifier, so it must never change.
AppId={{6F0B7C52-3D1E-4A8B-9C47-E25A90D4B1F3}
AppName=Offaxis
AppVersion={#Version}
AppPublisher=The Offaxis developers
DefaultDirName={autopf}\Offaxis
DisableProgramGroupPage=yes
; Many users may not install for everyone on their company's laptop.
PrivilegesRequired=lowest
PrivilegesRequiredOverridesAllowed=dialog
ArchitecturesAllowed=x64compatible
ArchitecturesInstallIn64BitMode=x64compatible
MinVersion=10.0.17763
ChangesAssociations=yes
SetupIconFile={#Icon}
UninstallDisplayIcon={app}\offaxis.exe
WizardStyle=modern
Compression=lzma2
SolidCompression=yes

[Tasks]
Name: "desktopicon"; Description: "{cm:CreateDesktopIcon}"; Flags: unchecked

[InstallDelete]
; Libraries of an earlier version must not mix with the new ones.
Type: filesandordirs; Name: "{app}\_internal"; Check: IsUpdate
Type: filesandordirs; Name: "{app}\licences"; Check: IsUpdate

[Files]
Source: "{#Frozen}\*"; DestDir: "{app}"; Flags: recursesubdirs ignoreversion

[Icons]
Name: "{autoprograms}\Offaxis"; Filename: "{app}\offaxis.exe"
Name: "{autodesktop}\Offaxis"; Filename: "{app}\offaxis.exe"; Tasks: desktopicon

[Registry]
Root: HKA; Subkey: "Software\Classes\.offaxis"; ValueType: string; ValueData: "Offaxis.Project"; Flags: uninsdeletevalue uninsdeletekeyifempty
Root: HKA; Subkey: "Software\Classes\Offaxis.Project"; ValueType: string; ValueData: "Offaxis project"; Flags: uninsdeletekey
Root: HKA; Subkey: "Software\Classes\Offaxis.Project\DefaultIcon"; ValueType: string; ValueData: "{app}\offaxis.exe,0"
Root: HKA; Subkey: "Software\Classes\Offaxis.Project\shell\open\command"; ValueType: string; ValueData: """{app}\offaxis.exe"" ""%1"""

[Run]
Filename: "{app}\offaxis.exe"; Description: "{cm:LaunchProgram,Offaxis}"; Flags: nowait postinstall skipifsilent

[Code]
function IsUpdate: Boolean;
begin
  Result := FileExists(ExpandConstant('{app}\offaxis.exe'));
end;
