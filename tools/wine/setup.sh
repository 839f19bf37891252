#!/usr/bin/env bash
# setup.sh FOLDER: install a Windows Python under Wine, with wgl's dependencies and Microsoft's FXC.
# It writes FOLDER/wine, which runs a Windows program there, and FOLDER/python. Both need an X display.
# Needs pip, micromamba, and Debian's wine wine64 gcc-mingw-w64-x86-64-win32 mesa-vulkan-drivers xvfb xauth.
set -euo pipefail
mkdir -p "$1"
here=$(realpath "$(dirname "$0")") folder=$(realpath "$1")
site=$folder/py/Lib/site-packages

micromamba create -y -q -r "$folder/mamba" -p "$folder/py" --platform win-64 -c conda-forge python=3.12
rm -rf "$folder/py/lib"          # pip in Linux's layout, which Wine could take for Lib
rm -f "$folder/py/DLLs/_wmi.pyd" # platform.machine() aborts in it under Wine
pip install -q --no-compile --no-warn-conflicts --platform win_amd64 --python-version 3.12 --only-binary=:all: \
    --target "$site" -r "$here/requirements.txt"

export WINEPREFIX=$folder/prefix WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
# Python's every stat would ask the mount manager about the volume, which makes imports several times slower.
# Wine's short-lived tools sometimes abort in the loader as they exit, so the registry is checked and not their status.
xvfb-run -a sh -c 'wine wineboot -i; wine winecfg -v win10
    wine reg add "HKCU\\Software\\Wine\\DllOverrides" /v mountmgr.sys /d "" /f >/dev/null; wineserver -w'
grep -q '"ProductName"=".*Windows 10' "$WINEPREFIX/system.reg"
grep -q '"mountmgr.sys"=""' "$WINEPREFIX/user.reg"
system=$WINEPREFIX/drive_c/windows/system32
cp --remove-destination "$folder/py/ucrtbase.dll" "$site/share/angle/bin/d3dcompiler_47.dll" "$system"
x86_64-w64-mingw32-gcc -O2 -shared -o "$system/bcryptprimitives.dll" "$here/bcryptprimitives.c" -ladvapi32

cat >"$folder/wine" <<END
#!/usr/bin/env bash
export WINEPREFIX="$folder/prefix" WINEDEBUG=\${WINEDEBUG:--all} WINEPATH="Z:$folder/py;Z:$folder/py/Library/bin"
# Wine prefers its own DLLs to a program's. NumPy needs Microsoft's C library.
export WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=;ucrtbase,opengl32,d3dcompiler_47=n,b"
# Wine's Direct3D 12 compiles but cannot draw. It calls itself a GPU, so it would be preferred to lavapipe.
[ "\${WGL_ADAPTER:-}" = d3d12 ] || WINEDLLOVERRIDES+=";d3d12="
# pyglet's text would go through Direct2D, which in Wine stands on opengl32.dll.
export PYGLET_WIN32_GDI_FONT=1
# Under Wine, Python cannot start if one of its streams is a file.
set -o pipefail
{ : | wine "\$@" 2>&1 >&3 | cat >&2; } 3>&1 | cat
END
cat >"$folder/python" <<END
#!/usr/bin/env bash
exec "$folder/wine" "$folder/py/python.exe" "\$@"
END
chmod +x "$folder/wine" "$folder/python"
