"""`panel serve app` runs this before it starts to listen."""

from trajviz.ui.shell.hosting import prepare

prepare()
