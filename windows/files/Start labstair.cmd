@echo off
rem Double-click this file, or drop a campaign, a table or a plug-in's wheel on it.
setlocal DisableDelayedExpansion
set "LABSTAIR_PYTHON=%~dp0python\python.exe"
if not exist "%LABSTAIR_PYTHON%" goto not_unzipped

rem cmd.exe cuts a dropped name at an ampersand, so labstair is given the whole line too.
setlocal EnableDelayedExpansion
set "LABSTAIR_STARTED_AS=!cmdcmdline!"
setlocal DisableDelayedExpansion
"%LABSTAIR_PYTHON%" -I -B -m labstair.portable.window %*
if not "%errorlevel%"=="0" pause
rem This ends cmd.exe itself, which would take the rest of such a name for a command.
exit

:not_unzipped
echo labstair cannot start from inside the zip file. Right-click the zip file, choose Extract All, and start it there.
pause
exit 1
