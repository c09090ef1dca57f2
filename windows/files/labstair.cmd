@echo off
rem The labstair command, for a command prompt or a script.
"%~dp0python\python.exe" -I -B -m labstair.portable %*
