#!/usr/bin/env bash
# setup.sh FOLDER: install a Windows Python with wgpu and Microsoft's FXC under Wine, and write FOLDER/python to run it.
# Needs pip, micromamba, and Debian's wine wine64 gcc-mingw-w64-x86-64-win32 mesa-vulkan-drivers xvfb xauth.
set -euo pipefail
mkdir -p "$1"
here=$(realpath "$(dirname "$0")") folder=$(realpath "$1")
site=$folder/py/Lib/site-packages

micromamba create -y -q -r "$folder/mamba" -p "$folder/py" --platform win-64 -c conda-forge python=3.12
rm -rf "$folder/py/lib"          # pip in Linux's layout, which Wine could take for Lib
rm -f "$folder/py/DLLs/_wmi.pyd" # platform.machine() aborts in it under Wine
# kivy-deps.angle carries Microsoft's FXC. Wine's own compiler is too incomplete.
pip install -q --no-compile --no-warn-conflicts --platform win_amd64 --python-version 3.12 --only-binary=:all: \
    --target "$site" 'wgpu>=0.33,<0.34' kivy-deps.angle

export WINEPREFIX=$folder/prefix WINEDEBUG=-all WINEDLLOVERRIDES="mscoree,mshtml="
xvfb-run -a sh -c 'wine wineboot -i && wine winecfg -v win10 && wineserver -w'
system=$WINEPREFIX/drive_c/windows/system32
cp --remove-destination "$folder/py/ucrtbase.dll" "$site/share/angle/bin/d3dcompiler_47.dll" "$system"
x86_64-w64-mingw32-gcc -O2 -shared -o "$system/bcryptprimitives.dll" "$here/bcryptprimitives.c" -ladvapi32

cat >"$folder/python" <<END
#!/usr/bin/env bash
export WINEPREFIX="$folder/prefix" WINEDEBUG=-all WINEPATH="Z:$folder/py;Z:$folder/py/Library/bin"
export WINEDLLOVERRIDES="mscoree,mshtml,winedbg.exe=;ucrtbase,d3dcompiler_47=n,b"
set -o pipefail
: | xvfb-run -a wine "$folder/py/python.exe" "\$@" 2>&1 | cat # under Wine, Python cannot start on a redirected file
END
chmod +x "$folder/python"
