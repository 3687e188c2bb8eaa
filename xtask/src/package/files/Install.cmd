@echo off
rem Installs Unhiss for all users. With /uninstall, removes it again.
rem Presets, profiles and settings are never touched.
setlocal
set "UNHISS_SCRIPT=%~f0"
set "UNHISS_ACTION=/install"
if /i "%~1"=="/uninstall" set "UNHISS_ACTION=/uninstall"
set "STATUS=0"

rem Started from a 32-bit program, the usual variables would name the 32-bit folders.
set "COMMON=%CommonProgramW6432%"
if not defined COMMON set "COMMON=%CommonProgramFiles%"
set "PROGRAM=%ProgramW6432%"
if not defined PROGRAM set "PROGRAM=%ProgramFiles%"
if not defined COMMON exit /b 1
if not defined PROGRAM exit /b 1
set "PROGRAM=%PROGRAM%\Unhiss"
set "SHORTCUT=%ProgramData%\Microsoft\Windows\Start Menu\Programs\Unhiss.lnk"

if "%UNHISS_ACTION%"=="/uninstall" goto rights
if exist "%~dp0unhiss.exe" goto rights
echo Unhiss's files are not beside this script. Choose Extract All on the zip file first.
pause
exit /b 1

:rights
rem These are the folders that every host scans, and only an administrator may write to them.
md "%COMMON%\Unhiss.probe" 2>nul
if exist "%COMMON%\Unhiss.probe" goto permitted
if /i "%~2"=="/elevated" goto failed
powershell -NoProfile -Command "$p = Start-Process -FilePath $env:ComSpec -ArgumentList ('/c {0}{0}{1}{0} {2} /elevated{0}' -f [char]34, $env:UNHISS_SCRIPT, $env:UNHISS_ACTION) -Verb RunAs -Wait -PassThru; if ($p) { exit $p.ExitCode } else { exit 1 }"
exit /b %errorlevel%

:permitted
rd "%COMMON%\Unhiss.probe"
rem The per-user copies are from an earlier `cargo xtask install`. Hosts would list both.
call :remove_plugins "%COMMON%"
if defined LOCALAPPDATA call :remove_plugins "%LOCALAPPDATA%\Programs\Common"
call :remove_file "%PROGRAM%\unhiss.exe"
call :remove_file "%PROGRAM%\unhiss-standalone.exe"
call :remove_file "%PROGRAM%\unhiss_ladspa.dll"
call :remove_file "%SHORTCUT%"
if "%STATUS%"=="1" goto failed
if "%UNHISS_ACTION%"=="/install" goto install
rd "%PROGRAM%" 2>nul
echo Unhiss is uninstalled. Your presets, profiles and settings are still there.
goto end

:install
xcopy "%~dp0Unhiss.vst3" "%COMMON%\VST3\Unhiss.vst3" /e /i /q /y >nul
if errorlevel 1 set "STATUS=1"
call :put Unhiss.clap "%COMMON%\CLAP"
call :put unhiss.exe "%PROGRAM%"
call :put unhiss-standalone.exe "%PROGRAM%"
call :put unhiss_ladspa.dll "%PROGRAM%"
if "%STATUS%"=="1" goto failed
powershell -NoProfile -Command "$s = (New-Object -ComObject WScript.Shell).CreateShortcut($env:SHORTCUT); $s.TargetPath = Join-Path $env:PROGRAM unhiss-standalone.exe; $s.Save()" >nul 2>nul
echo Unhiss is installed. Rescan the plugins in your host, and look for it among the effects.
echo The application is in the Start menu, and the command is in "%PROGRAM%".
goto end

:failed
set "STATUS=1"
echo Not all files could be changed. Close every program that uses Unhiss, and run this again as an administrator.

:end
pause
exit /b %STATUS%

:put
if not exist "%~2" md "%~2"
copy /b /y "%~dp0%~1" "%~2\%~1" >nul
if errorlevel 1 set "STATUS=1"
exit /b

:remove_plugins
if exist "%~1\VST3\Unhiss.vst3" rd /s /q "%~1\VST3\Unhiss.vst3"
if exist "%~1\VST3\Unhiss.vst3" set "STATUS=1"
call :remove_file "%~1\CLAP\Unhiss.clap"
exit /b

:remove_file
if exist "%~1" del /f /q "%~1"
if exist "%~1" set "STATUS=1"
exit /b
