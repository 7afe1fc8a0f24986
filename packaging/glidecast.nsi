; The installer for Windows: for one user, so it needs no administrator.
; packaging/build defines VERSION, BUNDLE (the frozen application's folder), ICON and SETUP (the file to write).

Unicode true
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include LogicLib.nsh
!include MUI2.nsh
!include x64.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Glidecast"
!define WINDOW "$INSTDIR\glidecast-window.exe"

Name "Glidecast ${VERSION}"
OutFile "${SETUP}"
; The folder cannot be chosen: upgrading and uninstalling delete folders in it, so it must be Glidecast's alone.
InstallDir "$LOCALAPPDATA\Programs\Glidecast"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "${WINDOW}"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro REMOVE_PROGRAM
  ; A running program cannot be deleted.
  ClearErrors
  Delete "${WINDOW}"
  Delete "$INSTDIR\glidecast.exe"
  ${If} ${Errors}
    MessageBox MB_ICONSTOP "Close Glidecast, then try again." /SD IDOK
    Abort
  ${EndIf}
  RMDir /r "$INSTDIR\_internal"
  RMDir /r "$INSTDIR\licences"
!macroend

Function .onInit
  ${IfNot} ${RunningX64}
    MessageBox MB_ICONSTOP "Glidecast needs 64-bit Windows." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section Install
  !insertmacro REMOVE_PROGRAM
  SetOutPath "$INSTDIR"
  File /r "${BUNDLE}\*"
  WriteUninstaller "$INSTDIR\uninstall.exe"
  SetOutPath "$DOCUMENTS" ; The shortcut's working folder, where file dialogs start.
  CreateShortcut "$SMPROGRAMS\Glidecast.lnk" "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName Glidecast
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "${WINDOW}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

; Studies, settings and downloads stay.
Section Uninstall
  !insertmacro REMOVE_PROGRAM
  Delete "$INSTDIR\uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\Glidecast.lnk"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
