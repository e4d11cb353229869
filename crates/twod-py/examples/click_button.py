"""pyautogui finds a button of a real window and clicks it, with twod and no OpenCV.

It needs pyautogui and Tk, and on Linux scrot. Without a desktop, run it as
`XDG_SESSION_TYPE=x11 xvfb-run python click_button.py`.
"""

import sys
import tkinter
from functools import partial

import pyautogui

import twod_search.pyscreeze

twod_search.pyscreeze.install()

clicked: list[str] = []
window = tkinter.Tk()
buttons = {
    label: tkinter.Button(text=label, command=partial(clicked.append, label))
    for label in ("Open", "Save", "Quit")
}
for button in buttons.values():
    button.pack(padx=60, pady=20)
window.wait_visibility()
window.update()

# A real script would have this picture in a file.
save = buttons["Save"]
box = save.winfo_rootx(), save.winfo_rooty(), save.winfo_width(), save.winfo_height()
picture = pyautogui.screenshot(region=box)

place = pyautogui.locateCenterOnScreen(picture, confidence=0.95)
pyautogui.click(place)

window.after(500, window.quit)
window.mainloop()
print(f"found at {place}, and clicked {clicked}")
sys.exit(clicked != ["Save"])
