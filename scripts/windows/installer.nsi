; Installs for one user, so it needs no administrator. scripts/windows/package
; defines VERSION, NUMBERS, WORK and OUT.

Target amd64-unicode
SetCompressor /SOLID lzma
SetCompressorDictSize 64 ; MB: more than one program, so that the second costs next to nothing
ManifestDPIAware true
RequestExecutionLevel user

!include MUI2.nsh
!include FileFunc.nsh

!define WINDOW "$INSTDIR\burnish-window.exe"
!define CLASSES "Software\Classes"
!define APPLICATION "${CLASSES}\Applications\burnish-window.exe"
!define UNINSTALL "Software\Microsoft\Windows\CurrentVersion\Uninstall\Burnish"

Name Burnish
OutFile "${OUT}"
BrandingText "Burnish ${VERSION}"
InstallDir "$LOCALAPPDATA\Programs\Burnish"
InstallDirRegKey HKCU "${UNINSTALL}" InstallLocation

VIProductVersion "${NUMBERS}"
VIAddVersionKey ProductName Burnish
VIAddVersionKey FileDescription "Burnish Setup"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright ""

!define MUI_ICON assets/icon.ico
!define MUI_UNICON assets/icon.ico
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!define MUI_FINISHPAGE_RUN_PARAMETERS demo
!define MUI_FINISHPAGE_RUN_TEXT "Open the demo"
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; A running program can be neither replaced nor removed, so nothing is touched until it has ended.
!macro AwaitExit PROGRAM
	${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
		ClearErrors
		FileOpen $0 "$INSTDIR\${PROGRAM}" a
		${IfNot} ${Errors}
			FileClose $0
			${Break}
		${EndIf}
		MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "${PROGRAM} cannot be changed. If Burnish is running, close it and try again." /SD IDCANCEL IDRETRY +2
		Abort
	${Loop}
!macroend

Section
	!insertmacro AwaitExit burnish-window.exe
	!insertmacro AwaitExit burnish.exe
	SetOutPath "$INSTDIR"
	File /r "${WORK}/Burnish/*"
	WriteUninstaller "$INSTDIR\uninstall.exe"

	SetOutPath "$PROFILE" ; where the shortcuts start
	CreateShortcut "$SMPROGRAMS\Burnish.lnk" "${WINDOW}"
	; NSIS cuts long strings short, so editing the user's own PATH could ruin it.
	CreateShortcut "$SMPROGRAMS\Burnish Command Prompt.lnk" "$SYSDIR\cmd.exe" '/k set "PATH=$INSTDIR;%PATH%"'

	WriteRegStr HKCU "${CLASSES}\.burnish" "" Burnish.Project
	WriteRegStr HKCU "${CLASSES}\Burnish.Project" "" "Burnish project"
	WriteRegStr HKCU "${CLASSES}\Burnish.Project\DefaultIcon" "" '"${WINDOW}",0'
	WriteRegStr HKCU "${CLASSES}\Burnish.Project\shell\open\command" "" '"${WINDOW}" "%1"'
	; Recordings get an entry under Open With, and keep their usual program.
	WriteRegStr HKCU "${APPLICATION}\shell\open\command" "" '"${WINDOW}" "%1"'
	!macro Offer EXTENSION
		WriteRegStr HKCU "${APPLICATION}\SupportedTypes" ${EXTENSION} ""
	!macroend
	!insertmacro Offer .wav
	!insertmacro Offer .flac
	!insertmacro Offer .aif
	!insertmacro Offer .aiff
	!insertmacro Offer .mp3
	${RefreshShellIcons}

	WriteRegStr HKCU "${UNINSTALL}" DisplayName Burnish
	WriteRegStr HKCU "${UNINSTALL}" DisplayVersion "${VERSION}"
	WriteRegStr HKCU "${UNINSTALL}" DisplayIcon "${WINDOW}"
	WriteRegStr HKCU "${UNINSTALL}" InstallLocation "$INSTDIR"
	WriteRegStr HKCU "${UNINSTALL}" UninstallString '"$INSTDIR\uninstall.exe"'
	WriteRegStr HKCU "${UNINSTALL}" QuietUninstallString '"$INSTDIR\uninstall.exe" /S'
	WriteRegDWORD HKCU "${UNINSTALL}" NoModify 1
	WriteRegDWORD HKCU "${UNINSTALL}" NoRepair 1
SectionEnd

; Preferences and recovered work stay.
Section Uninstall
	!insertmacro AwaitExit burnish-window.exe
	!insertmacro AwaitExit burnish.exe
	Delete "$SMPROGRAMS\Burnish.lnk"
	Delete "$SMPROGRAMS\Burnish Command Prompt.lnk"

	ReadRegStr $0 HKCU "${CLASSES}\.burnish" ""
	${If} $0 == Burnish.Project
		DeleteRegKey HKCU "${CLASSES}\.burnish"
	${EndIf}
	DeleteRegKey HKCU "${CLASSES}\Burnish.Project"
	DeleteRegKey HKCU "${APPLICATION}"
	${RefreshShellIcons}

	!include "${WORK}/remove.nsh"
	Delete "$INSTDIR\uninstall.exe"
	RMDir "$INSTDIR"
	DeleteRegKey HKCU "${UNINSTALL}"
SectionEnd
