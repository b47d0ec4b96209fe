package main

// The split leaves some things in both halves, so that a photograph that is not stored may
// show something that is. These reported photographs do. The labels are a model's, from
// looking at every match that either system gave to a photograph that was not stored.
var (
	// The same scene or object, such as one photograph before and after a filter.
	sameScene = []string{
		"baboon.jpg", "Bounding_Rects_Circles_Result.jpg", "charucoboard.jpg", "choriginal.jpg", "imgs.jpg",
		"Morphology_2_Tutorial_Original_Image.jpg", "opticalflow_lk.jpg", "original.jpg", "output.jpg",
		"reconstructed_fastVSbest.jpg", "retinaInput.jpg", "snapshot27.jpg", "toolwindow.jpg", "tshirt.jpg",
		"water_fgbg.jpg", "water_marker.jpg", "water_result.jpg",
	}
	// A screenshot of the same program's window, with other contents.
	sameWindow = []string{
		"01_overview_single.jpg", "03_overview_two.jpg", "08_overview_all.jpg", "09_overview_filtered_type_match.jpg",
		"14_overview_group_by_line.jpg", "Find_Contours_Original_Image.jpg", "OpenCVBuildResultWindows.jpg",
		"OpenCV_Install_Directory.jpg", "PropertySheetOpenCVInclude.jpg",
	}
)
