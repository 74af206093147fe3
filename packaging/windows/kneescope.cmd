@rem A prompt waits for a script, but not for a program that has a window. Put this folder on the PATH.
@"%~dp0..\kneescope.exe" %*
